"""Follows the robots along their routes, and decides when to search."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Activity, RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.policies.interface import Plan
from mr_star.policies.lookahead.assignments import RouteAssignments
from mr_star.policies.lookahead.search import RouteSearch

_LEASE = 4
"""A robot with no stop left falls back to BFVG after this many planning periods."""

_NEW_RATE = 0.1
"""A rate that changes by more than this share starts a search."""

_SLOW_WORK, _BUILDING_SHARE = 120.0, 3
"""Where visits take minutes, their order matters less, and the budget is divided by this."""

_IDLE_SHARE = 10
"""A robot that has been waiting looks again each period, with the budget divided by this."""


class Replanning:
    """Searches for routes. With a `clock`, each call of `plan` keeps to `planner.time_limit`."""

    def __init__(self, site: Site, seed: int, clock: Callable[[], float] | None = None) -> None:
        self._planner = site.scenario.planner
        self._period, self._budget = site.planning_period, self._planner.budget
        if not site.is_uniform:  # little changes in half a visit
            work = np.mean([access.service_times for access in site.access])
            self._period = max(self._period, float(work) / 2)
            self._budget //= _BUILDING_SHARE if work >= _SLOW_WORK else 1
        self._clock = clock
        self.search = RouteSearch(site, seed)
        self._assignments: RouteAssignments | None = None
        self._rates: Floats | None = None
        self._reports: list[RobotStatus] = []
        self._searched = [-math.inf] * len(site.scenario.fleet)
        self._renew = -math.inf

    def plan(self, state: FleetState) -> Plan:
        """Returns the routes, after a search around each robot that is about to choose a stop."""
        started = self._clock() if self._clock else 0.0
        budgets = self._budgets(state)
        news = [self._follow(*pair) for pair in zip(self._reports, state.robots, strict=False)]
        self._reports = list(state.robots)
        if self._assignments and not (budgets or any(news) or state.time >= self._renew):
            return self._assignments.plan
        self.search.observe(state)
        self._improve(budgets, 1, started, state.time)
        lease = _LEASE * self._period
        self._assignments = RouteAssignments(self.search, state, state.time + lease)
        self._renew = min(state.time + lease / 2, self._assignments.release)
        return self._assignments.plan

    def restart(self) -> None:
        """Forgets the routes, after the robots have been led in another way."""
        self._assignments, self._reports = None, []
        for robot in range(len(self._searched)):
            self.search.set_route(robot, [])

    def improve_all(self, times: int, now: float) -> None:
        """Searches some times around every robot, within the time limit."""
        budgets = dict.fromkeys(range(len(self._searched)), self._budget)
        self._improve(budgets, times, self._clock() if self._clock else 0.0, now)

    def _improve(self, budgets: dict[int, int], times: int, started: float, now: float) -> None:
        # If time runs out, it does so on the robots that were searched last.
        robots = sorted(budgets, key=self._searched.__getitem__) * times
        for turn, robot in enumerate(robots):
            time_used = partial(self._time_used, started, turn, len(robots))
            if not turn or time_used() < 1:
                self.search.improve(robot, budgets[robot], time_used)
                self._searched[robot] = now

    def _time_used(self, started: float, turn: int, turns: int) -> float:
        """Returns the share of this robot's time limit that has been used."""
        if self._clock is None:
            return 0.0
        return (self._clock() - started) / self._planner.time_limit * turns - turn

    def _budgets(self, state: FleetState) -> dict[int, int]:
        """Returns the work to spend on each robot that needs a search."""
        budget = self._budget
        if self._assignments is None or self._rates is None:
            self._rates = state.rates.copy()
            return dict.fromkeys(range(len(state.robots)), budget)
        changed = (abs(state.rates - self._rates) > _NEW_RATE * self._rates).nonzero()[0]
        self._rates[changed] = state.rates[changed]
        budgets = {self._assignments.owners[area]: budget for area in changed}
        for before, robot in zip(self._reports, state.robots, strict=True):
            new = (robot.activity, robot.place) != (before.activity, before.place)
            arrived = new and robot.activity in (Activity.RESTORING, Activity.CHARGING)
            stale = state.time >= self._searched[robot.robot] + self._period
            # Restoring can be so quick that the planner hears only of its end.
            missed = (
                before.activity == Activity.TRAVELLING and robot.restored_at > before.restored_at
            )
            if arrived or missed or robot.set_aside != before.set_aside:
                budgets[robot.robot] = budget
            elif robot.activity == Activity.WAITING and stale:
                budgets.setdefault(robot.robot, budget if new else budget // _IDLE_SHARE)
        return budgets

    def _follow(self, before: RobotStatus, robot: RobotStatus) -> bool:
        """Drops the stops that a robot has taken. Returns whether its route may need to change.

        The robot may have followed an older route or BFVG, so its place is trusted over its count
        of stops.
        """
        taken, moved = robot.stops_taken - before.stops_taken, robot.place != before.place
        finished = robot.restored_at != before.restored_at
        if not (taken or moved):
            return finished or robot.activity != before.activity
        route, place = self.search.route(robot.robot), robot.place
        if place in route[: max(taken, 1)]:
            self.search.set_route(robot.robot, route[route.index(place) + 1 :])
            return finished or place != route[0]
        if not moved:  # it skipped them
            self.search.set_route(robot.robot, route[max(taken, 0) :])
        return True
