"""`mr-star simulate`."""

from pathlib import Path

import click

from mr_star.cli import options


@click.command()
@options.scenario
@options.policy
@options.seed
@click.option("--out", type=options.PATH, metavar="DIR", help="Write a run folder.")
@options.force
@options.as_json
def simulate(
    scenario: Path, *, policy: str | None, seed: int, out: Path | None, force: bool, as_json: bool
) -> None:
    """Simulate SCENARIO exactly, without ROS."""
    from mr_star.analysis.run_folder import prepare_folder
    from mr_star.api import simulate_site
    from mr_star.cli.output import print_result
    from mr_star.maps.site import survey
    from mr_star.model.scenario_file import read_scenario
    from mr_star.planning.registry import require_policy, with_policy

    site = survey(with_policy(read_scenario(scenario), policy))
    require_policy(site.scenario)
    if out is not None:
        prepare_folder(out, force=force)
    print_result(simulate_site(site, seed, out), out, as_json=as_json)
