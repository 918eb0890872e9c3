"""Runs a policy that a user wrote, named as `module:Class`, against the public interface.

That interface knows one charger, `STATION`, which stands for whichever a robot uses. This module
converts both ways, and no other code meets a negative place.
"""

import sys
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np

from mr_star.errors import InputError
from mr_star.maps.site import Site
from mr_star.maps.travel import Distances
from mr_star.model import events
from mr_star.model.state import FleetState
from mr_star.model.types import Floats, Point
from mr_star.policies.interface import Plan

STATION = -1
"""The station, as a robot's place, a stop of a route, or an index into the distances."""


@dataclass
class RobotStatus(events.RobotStatus):
    """Holds a robot's latest report. Its `place` is an area's index or `STATION`."""

    at_charger: bool = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.at_charger = self.place < 0

    @property
    def gist(self) -> tuple[object, ...]:
        """The fields that the planner must hear of at once when they change."""
        progress = self.version, self.stops_taken
        return self.activity, self.place, self.restored_at, self.set_aside, progress


_arguments = attrgetter(*(one.name for one in fields(RobotStatus) if one.init))


class _OneStation(Site):
    """Shows a site with several chargers as one whose station is the nearest of them."""

    def distances_from(self, point: Point) -> Floats:
        metres, count = super().distances_from(point), len(self.scenario.areas)
        return np.append(metres[:count], metres[count:].min())


def _public_site(site: Site) -> Site:
    scenario, count = site.scenario, len(site.scenario.areas)
    if not scenario.chargers:
        return site
    matrix = site.distances.matrix[: count + 1, : count + 1].copy()
    matrix[count, :count] = matrix[:count, count] = site.distances.matrix[count:, :count].min(
        axis=0
    )
    view = site.viewed_as(replace(scenario, station=scenario.station or scenario.chargers[0].point))
    public = replace(view, distances=Distances(matrix))
    return _OneStation(*(getattr(public, one.name) for one in fields(Site)))


def import_policy(name: str) -> Any:
    """Returns the class. Its module is looked for on Python's path, then in the working folder."""
    module, _, attribute = name.partition(":")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    if not all(part.isidentifier() for part in module.split(".")) or module.endswith(".py"):
        raise InputError(f"policy '{name}': name a module, not a file, as in my_policy:MyPolicy")
    try:
        found = getattr(import_module(module), attribute, None)
    except ImportError as error:
        raise InputError(f"policy '{name}' cannot be imported: {error}") from error
    if not callable(getattr(found, "plan", None)):
        raise InputError(f"policy '{name}': {module} has no class '{attribute}' with a plan method")
    return found


class UserPolicy:
    """Wraps a user's policy, and checks each new plan so that a mistake is reported at once."""

    def __init__(self, name: str, site: Site, seed: int) -> None:
        self._name = name
        self._places = len(site.places)
        self._policy = import_policy(name)(_public_site(site), seed)
        self._reports: dict[int, tuple[events.RobotStatus, RobotStatus]] = {}
        self._given: Plan | None = None
        self._plan = Plan(())

    def plan(self, state: FleetState) -> Plan:
        """Returns the user's plan."""
        robots = list(map(self._public, state.robots))
        plan: Plan = self._policy.plan(replace(state, robots=robots))
        if plan is None or plan is not self._given:
            if problem := self._problem(plan, state):
                raise InputError(f"policy '{self._name}' at {state.time:.1f} s: {problem}")
            self._given = plan
            self._plan = Plan(tuple(map(self._internal, plan.assignments)), plan.crisis)
        return self._plan

    def _public(self, status: events.RobotStatus) -> RobotStatus:
        known = self._reports.get(status.robot)
        if known is None or known[0] is not status:
            public = RobotStatus(*_arguments(status))
            if status.at_charger:
                public.place, public.at_charger = STATION, True
            known = self._reports[status.robot] = status, public
        return known[1]

    def _internal(self, work: events.Assignment) -> events.Assignment:
        if not work.route or STATION not in work.route:
            return work
        return replace(work, route=tuple(stop % self._places for stop in work.route))

    def _problem(self, plan: object, state: FleetState) -> str | None:
        if not isinstance(plan, Plan):
            return f"plan() must return a Plan, not {type(plan).__name__}"
        if (count := len(plan.assignments)) != len(state.robots):
            return f"the plan has {count} assignments for {len(state.robots)} robots"
        known = set(range(len(state.levels)))
        served: set[int] = set()
        for work in plan.assignments:
            stops = set(work.route or ()) - {STATION}
            if unknown := {*work.home, *work.areas, *work.awaited, *stops} - known:
                return f"{unknown.pop()!r} is not the index of an area"
            if twice := served.intersection(work.areas):
                return f"area {twice.pop()} is in the areas of two robots"
            served.update(work.areas)
        return None
