"""`mr-star report`."""

import json
import logging
from pathlib import Path

import click

from mr_star.cli import options
from mr_star.errors import InputError

_OUR_MARK = b'<meta name="generator" content="mr-star">'


@click.command()
@click.argument("runs", nargs=-1, required=True, type=options.PATH, metavar="RUN_OR_BAG...")
@click.option(
    "--out", type=options.PATH, metavar="DIR", help="Default: the run folder, or NAME-report."
)
@click.option("--gif", is_flag=True, help="Also write the replay as replay.gif.")
@options.force
@options.as_json
def report(
    runs: tuple[Path, ...], *, out: Path | None, gif: bool, force: bool, as_json: bool
) -> None:
    """Show what happened in a run or a bag.

    Several are shown side by side. It needs no ROS.
    """
    from mr_star.analysis.run_folder import GIF, PAGE, require_rosbags

    require_rosbags()
    from mr_star.analysis.report.animation import write_gif
    from mr_star.analysis.report.files import write_report
    from mr_star.analysis.report.story import read_story
    from mr_star.analysis.report.tables import area_rows
    from mr_star.analysis.report.verdict import headline
    from mr_star.cli.output import print_result

    stories = [read_story(run) for run in runs]
    for warning in (warning for story in stories for warning in story.warnings):
        logging.getLogger(__name__).warning("%s", warning)
    if out is None and len(runs) == 1:
        out = (
            runs[0] if (runs[0] / "bag").is_dir() else Path(f"{Path(stories[0].name).stem}-report")
        )
    folder = out or Path("comparison-report")
    try:
        if not force:
            _refuse_to_overwrite(folder, runs)
        folder.mkdir(parents=True, exist_ok=True)
        write_report(stories, folder)
        if gif:
            write_gif(stories, folder / GIF)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}; give --out") from error
    if as_json and len(stories) > 1:
        summaries = [
            {"run": str(r), **s.result.summary()} for r, s in zip(runs, stories, strict=True)
        ]
        click.echo(json.dumps({"runs": summaries}, indent=2))
    for story in () if as_json and len(stories) > 1 else stories:
        if not as_json:
            click.echo(f"{story.name}: {headline(area_rows(story))}")
        print_result(story.result, None, as_json=as_json)
    click.echo(f"Open {folder / PAGE}", err=as_json)


def _refuse_to_overwrite(folder: Path, runs: tuple[Path, ...]) -> None:
    """An earlier report can be made again from its bags, so only other things are guarded."""
    from mr_star.analysis.run_folder import PAGE, REPORT

    if (folder / "bag").is_dir():
        if not all(run.resolve().is_relative_to(folder.resolve()) for run in runs):
            raise InputError(f"{folder}: holds another run; choose another folder, or add --force")
    elif (taken := [name for name in REPORT if (folder / name).exists()]) and not (
        PAGE in taken and _OUR_MARK in (folder / PAGE).read_bytes()[:1000]
    ):
        raise InputError(f"{folder / taken[0]}: is there already; add --force to replace it")
