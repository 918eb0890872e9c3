"""Checks a scenario in one pass and draws it, for `check` and `init`."""

import logging
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np

from mr_star.errors import InputError
from mr_star.fleet.agent import Agent
from mr_star.maps.site import Site, floor_of, inspect, misplaced, survey
from mr_star.model.scenario_file import read_draft
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.planning.capacity import least_robots
from mr_star.planning.hierarchical import HBfvg
from mr_star.planning.registry import with_policy

_log = logging.getLogger(__name__)


def review(path: Path, picture: Path | None) -> Site:
    """The site, or an error with all its problems. Misplaced areas are drawn even so."""
    scenario, problems, has_station = read_draft(path)
    floor = None
    with problems.noting():
        with_policy(scenario, None)
    with problems.noting():
        floor = floor_of(scenario)
        inspect(scenario, floor, problems, has_station=has_station)
    if problems and floor and floor.grid and has_station:
        wrong, grid = [point for point, _ in misplaced(scenario, floor).values()], floor.grid
        _draw(picture, lambda draw: draw(scenario, grid, picture, misplaced=wrong))
    problems.refuse()
    site = survey(scenario, floor.grid if floor else None)
    if (least := least_robots(site)) > len(scenario.robots.names):
        _log.warning(
            "the fleet is too small: under any policy these areas need at least %d robots, not %d. "
            "`mr-star size %s` finds how many",
            *(least, len(scenario.robots.names), path),
        )
    _draw(picture, lambda draw: draw(scenario, site.floor.grid, picture, _jurisdictions(site)))
    return site


def _draw(picture: Path | None, call: Callable[[Callable[..., None]], None]) -> None:
    """A picture is an extra, so failing at it stops nothing."""
    if picture is None:
        return
    if find_spec("matplotlib") is None:
        _log.warning("no picture is drawn without matplotlib: pip install matplotlib")
        return
    from mr_star.analysis.site_picture import draw_site

    try:
        call(draw_site)
        click.echo(f"The site is drawn in {picture}", err=True)
    except InputError as error:
        _log.warning("%s", error)


def _jurisdictions(site: Site) -> list[tuple[int, ...]]:
    scenario = site.scenario
    agent = Agent(site, 0, scenario.station)
    robots = [agent.status(0.0, FULL, scenario.station, 0.0)] * len(scenario.robots.names)
    levels, rates = np.array([(area.level, area.decay_rate) for area in scenario.areas]).T
    return HBfvg(site, 0).divide(FleetState(0.0, levels, rates, robots))
