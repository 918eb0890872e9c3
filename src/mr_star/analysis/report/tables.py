"""The results of each area, and each critical spell, as rows and as CSV."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mr_star.analysis.report.reasons import Reasons
from mr_star.analysis.report.story import NOBODY, Story
from mr_star.analysis.spreadsheets import as_text


class AreaRow(NamedTuple):
    """The columns of `area_results.csv`, after `run`. `robot` is the last home robot."""

    area: str
    x: float
    y: float
    threshold: float
    weight: float
    time_critical: float
    longest_critical: float
    spells: int
    mean_loss: float
    lowest_level: float
    restorations: int
    robot: str


class SpellRow(NamedTuple):
    """The columns of `critical_spells.csv`, after `run`."""

    area: str
    start: float
    end: float
    seconds: float
    lowest_level: float
    restored: bool
    why: str


def area_rows(story: Story) -> list[AreaRow]:
    """In the scenario's order."""
    scenario, sums = story.scenario, story.integrals
    spells = Counter(spell.area for spell in story.areas.spells)
    return [
        AreaRow(
            area=area.name,
            x=area.x,
            y=area.y,
            threshold=float(scenario.thresholds[i]),
            weight=area.weight,
            time_critical=float(sums.critical[i]),
            longest_critical=float(sums.longest[i]),
            spells=spells[i],
            mean_loss=float(sums.loss[i]) / (story.result.duration or 1),
            lowest_level=float(story.areas.lowest[i]),
            restorations=story.restorations[i],
            robot="" if (r := story.owners[i].values[-1]) == NOBODY else scenario.robots.names[r],
        )
        for i, area in enumerate(scenario.areas)
    ]


def spell_rows(story: Story) -> list[SpellRow]:
    """In order of time."""
    reasons = Reasons(story)
    return [
        SpellRow(
            area=story.scenario.place_name(spell.area),
            start=spell.start - story.origin,
            end=spell.end - story.origin,
            seconds=spell.seconds,
            lowest_level=spell.lowest,
            restored=spell.over,
            why=reasons.of_spell(spell),
        )
        for spell in story.areas.spells
    ]


def as_csv(columns: Sequence[str], runs: Iterable[tuple[str, Sequence[Sequence[object]]]]) -> bytes:
    """The rows of each named run. Excel needs a byte-order mark to read anything but ASCII."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(("run", *columns))
    writer.writerows(map(_cell, (name, *row)) for name, rows in runs for row in rows)
    text = out.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return round(value, 6)
    return as_text(value) if isinstance(value, str) else value
