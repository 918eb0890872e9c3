"""Turns the searched routes into what the robots are told."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from mr_star.model.events import Assignment
from mr_star.model.state import FleetState
from mr_star.model.types import STATION
from mr_star.planning.lookahead.board import NONE
from mr_star.planning.lookahead.search import Search
from mr_star.planning.policy import Plan

_STOPS_SENT = 6


class Orders:
    """Each area has one of `owners`: the robot that serves it next, or else the nearest.

    A robot is sent its route up to the first area of another's, or the first wait. Its areas are
    its work if it must fall back to BFVG. `release` is when the first of those waits ends.
    """

    def __init__(self, search: Search, state: FleetState, fallback: float) -> None:
        owners, starts = search.first_visitors(), search.rows["place"][:, 0]
        unplanned = np.flatnonzero(owners == NONE)
        owners[unplanned] = search.board.metres[starts[:, None], unplanned].argmin(axis=0)
        for robot in state.robots:
            if robot.serving is not None:
                owners[robot.place] = robot.robot
        self.owners: list[int] = owners.tolist()
        self.release = math.inf
        self._now, self._station = state.time, search.station
        shares: list[list[int]] = [[] for _ in state.robots]
        for area, owner in enumerate(self.owners):
            shares[owner].append(area)
        rows = search.rows[:, : _STOPS_SENT + 1][["place", "charges", "depart", "done"]].tolist()
        timed = search.board.robots["timed"].tolist()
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
        for (*_, free), (place, charges, depart, _) in pairwise(row):
            if charges or place == self._station:
                stops.append(STATION)
            elif depart > free:
                self.release = min(self.release, self._now + depart)
                break
            if place != self._station:
                if self.owners[place] != robot:
                    break
                stops.append(place)
        return tuple(stops)
