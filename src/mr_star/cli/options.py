"""Arguments and options that several commands take."""

from pathlib import Path

import click

PATH = click.Path(path_type=Path)

scenario = click.argument("scenario", type=PATH)
policy = click.option("--policy", metavar="NAME", help="The policy, in place of the scenario's.")
seed = click.option(
    "--seed",
    type=click.IntRange(0, 2**32 - 1),
    default=0,
    metavar="N",
    help="The seed (default 0).",
)
force = click.option("--force", is_flag=True, help="Replace earlier output.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
