"""A recorded run as a site that can be simulated again."""

import logging
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from mr_star.analysis.report.area_history import Curve
from mr_star.analysis.report.story import Story, read_story
from mr_star.errors import InputError
from mr_star.maps.grid import Grid
from mr_star.model.measuring import Truth
from mr_star.model.scenario import Scenario, Surge
from mr_star.model.world import World

_log = logging.getLogger(__name__)
_MOST_CHANGES = 48
"""An area whose rate changed more often gets this many means of it."""
_SAME = 0.03


def recorded_site(path: Path) -> tuple[Scenario, Grid | None, int]:
    """The scenario with the recorded levels and rates, the map, and the run's seed."""
    story = read_story(path)
    for warning in story.warnings:
        _log.warning("%s", warning)
    if story.grid is None and not story.is_ours:
        _log.warning("%s: has no map, so the site is taken to be an open plane", path)
    if story.end - story.start < 1:
        raise InputError(f"{path}: holds less than a second of its run")
    scenario = replace(story.scenario, source=str(path), duration=story.result.duration)
    if not _is_as_planned(story):
        scenario = _as_recorded(scenario, story)
    return scenario, story.grid, story.result.seed


def _is_as_planned(story: Story) -> bool:
    """Whether the scenario by itself gives what was recorded, as after most simulations."""
    curves, world = story.areas.curves, World(story.scenario, story.start, story.result.seed)
    starts = [curve.levels[0] for curve in curves]
    if story.start != story.origin or not np.allclose(starts, world.areas.levels, atol=0.5):
        return False
    for time in np.linspace(story.start, story.end, 201)[:-1] + (story.end - story.start) / 457:
        world.advance(time)
        rates = [curve.rates[curve.index_at(time)] for curve in curves]
        if not np.allclose(rates, world.areas.rates, rtol=_SAME, atol=0):
            return False
    return True


def _as_recorded(scenario: Scenario, story: Story) -> Scenario:
    """Each area starts at its first rate, and surges stand for the later ones."""
    areas, surges = [], []
    for area, curve in zip(scenario.areas, story.areas.curves, strict=True):
        spans = list(pairwise(_changes(curve, story.start, story.end)))
        rates = [curve.mean_rate(*span) for span in spans]
        areas.append(replace(area, level=curve.levels[0], decay_rate=rates[0], true_rate=None))
        surges += [
            Surge(start - story.start, end - story.start, rate / rates[0], (area.name,))
            for (start, end), rate in zip(spans, rates, strict=True)
            if abs(rate / rates[0] - 1) > 1e-6
        ]
    faults = scenario.faults if story.start == story.origin else ()
    return replace(
        scenario,
        areas=tuple(areas),
        surges=tuple(surges),
        faults=faults,
        sensing=None,
        truth=Truth(),
    )


def _changes(curve: Curve, start: float, end: float) -> list[float]:
    times = np.array(curve.times)[1:][np.diff(curve.rates) != 0]
    if len(times) > _MOST_CHANGES:
        times = np.linspace(start, end, _MOST_CHANGES + 1)
    return sorted({start, *times[(times > start) & (times < end)].tolist(), end})
