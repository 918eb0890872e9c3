"""Checks a scenario in one pass and draws it, for `check` and `init`."""

import logging
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np

from mr_star.errors import InputError
from mr_star.maps.lower_bound import least_robots
from mr_star.maps.site import Site, measure_site
from mr_star.maps.site_checks import misplaced, note_problems
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.policies.paper.hierarchical import HBfvg
from mr_star.policies.registry import with_policy
from mr_star.robot.agent import Agent
from mr_star.scenario.reader import read_draft
from mr_star.setting_up.capacity import shortfalls

_log = logging.getLogger(__name__)


def review(path: Path, picture: Path | None) -> Site:
    """Returns the site, or raises all its problems. Misplaced areas are drawn even then."""
    scenario, problems, has_chargers = read_draft(path)
    site = None
    with problems.noting():
        with_policy(scenario, None)
    with problems.noting():
        site = measure_site(scenario)
        note_problems(scenario, site.building, site.access, problems, has_chargers=has_chargers)
    if problems and site and any(grids := site.grids) and has_chargers:
        wrong = [spot for spot, _ in misplaced(scenario, site.building).values()]
        _draw(picture, lambda draw: draw(scenario, grids, picture, misplaced=wrong))
    problems.refuse()
    assert site is not None
    if (least := least_robots(site)) > len(scenario.robot_names):
        _log.warning(
            "the fleet is too small: under any policy these areas need at least %d robots, not %d. "
            "`mr-star size %s` finds how many",
            *(least, len(scenario.robot_names), path),
        )
    for shortfall in shortfalls(site):
        _log.warning("%s", shortfall)
    _draw(picture, lambda draw: draw(scenario, site.grids, picture, _jurisdictions(site)))
    return site


def _draw(picture: Path | None, call: Callable[[Callable[..., None]], None]) -> None:
    """Draws the picture if it can. A picture is optional, so a failure only gives a warning."""
    if picture is None:
        return
    if find_spec("matplotlib") is None:
        _log.warning("no picture is drawn without matplotlib: pip install matplotlib")
        return
    from mr_star.report.site_picture import draw_site

    try:
        call(draw_site)
        click.echo(f"The site is drawn in {picture}", err=True)
    except InputError as error:
        _log.warning("%s", error)


def _jurisdictions(site: Site) -> list[tuple[int, ...]]:
    scenario = site.scenario
    agent = Agent(site, 0)
    robots = [agent.status(0.0, FULL, agent.destination, 0.0)] * len(scenario.fleet)
    levels, rates = np.array([(area.level, area.decay_rate) for area in scenario.areas]).T
    return HBfvg(site, 0).divide(FleetState(0.0, levels, rates, robots))
