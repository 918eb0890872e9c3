"""Turns the searched routes into assignments."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from mr_star.model.events import Assignment
from mr_star.model.state import FleetState
from mr_star.policies.interface import Plan
from mr_star.policies.lookahead.search import RouteSearch
from mr_star.policies.lookahead.state import NONE

_STOPS_SENT = 6
_EARLY = 59.0
"""Where areas have hours, a stop is sent this many seconds early, and waits for its window."""


class RouteAssignments:
    """Gives each area to the robot that serves it next, or else to the nearest, in `owners`.

    A robot is sent its route up to the first wait, or the first area that another robot owns. It
    serves its own areas if it must fall back to BFVG. `release` is when the earliest wait ends.
    """

    def __init__(self, search: RouteSearch, state: FleetState, fallback: float) -> None:
        owners, starts = search.first_visitors(), search.rows["place"][:, 0]
        unplanned = np.flatnonzero(owners == NONE)
        metres = search.site.distances.matrix[starts[:, None], unplanned]
        owners[unplanned] = np.where(search.arrays.never[:, unplanned], np.inf, metres).argmin(
            axis=0
        )
        for robot in state.robots:
            if robot.serving is not None:
                owners[robot.place] = robot.robot
        self.owners: list[int] = owners.tolist()
        self.release = math.inf
        self._now, self._areas = state.time, len(state.levels)
        self._early = _EARLY if search.site.scenario.has_hours else 0.0
        shares: list[list[int]] = [[] for _ in state.robots]
        for area, owner in enumerate(self.owners):
            shares[owner].append(area)
        rows = search.rows[:, : _STOPS_SENT + 1][["place", "charger", "depart", "done"]].tolist()
        timed = search.arrays.robots["timed"].tolist()
        self.plan = Plan(
            tuple(
                Assignment(
                    home=areas,
                    areas=areas,
                    route=self._route(robot.robot, row[:count]),
                    route_start=robot.stops_taken,
                    fallback=fallback,
                )
                for robot, areas, row, count in zip(
                    state.robots, map(tuple, shares), rows, timed, strict=True
                )
            )
        )

    def _route(self, robot: int, row: list[Any]) -> tuple[int, ...]:
        stops: list[int] = []
        for (*_, free), (place, charger, depart, _) in pairwise(row):
            is_area = place < self._areas
            if charger != NONE or not is_area:
                stops.append(charger if is_area else place)
            elif depart > free + self._early:
                self.release = min(self.release, self._now + depart - self._early)
                break
            if is_area:
                if self.owners[place] != robot:
                    break
                stops.append(place)
        return tuple(stops)
