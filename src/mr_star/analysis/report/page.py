"""Puts `report.html` together: one file that loads nothing else."""

import base64
import json
from collections.abc import Callable, Sequence
from pathlib import Path

from mr_star.analysis import palette
from mr_star.analysis.report import verdict
from mr_star.analysis.report.markup import Html, join, tag
from mr_star.analysis.report.replay_data import replay_data
from mr_star.analysis.report.verdict import Chapter
from mr_star.analysis.run_folder import AREA_TABLE

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("series.js", "replay.js", "charts.js", "controls.js")
_COLOURS = {"robots": palette.ROBOTS, "safe": palette.SAFE, "critical": palette.CRITICAL}


def page(chapters: Sequence[Chapter], area_csv: bytes) -> str:
    """The page, with a column for each run."""
    several = len(chapters) > 1

    def columns(content: Callable[[Chapter], Html], *, named: bool = several) -> Html:
        cells = (
            tag("div", tag("h3", chapter.name) if named else "", content(chapter), data_run=number)
            for number, chapter in enumerate(chapters)
        )
        return tag("div", *cells, kind="runs")

    data = {"colours": _COLOURS, "runs": [replay_data(chapter.story) for chapter in chapters]}
    # With no "<" in it, no name can end the script element.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    link = f"data:text/csv;base64,{base64.b64encode(area_csv).decode()}"
    parts = {
        "title": join([", ".join(chapter.name for chapter in chapters)]),
        "style": _asset("report.css"),
        "verdict": columns(lambda chapter: verdict.verdict(chapter, named=several), named=False),
        "metrics": verdict.metrics(chapters),
        "worst": columns(verdict.worst_areas),
        "download": tag("a", "Every area as CSV", href=link, download=AREA_TABLE),
        "spells": columns(verdict.spells),
        "replays": columns(lambda _: tag("div", kind="replay")),
        "charts": columns(lambda _: tag("div", kind="charts")),
        "crises": columns(verdict.crises),
        "data": text,
        "script": "\n".join(map(_asset, _SCRIPTS)),
    }
    return _asset("report.html").format(**parts)


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
