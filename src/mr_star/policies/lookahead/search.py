"""Holds the routes of the whole fleet, and improves them around one robot at a time."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.model.types import Floats, Ints
from mr_star.policies.agenda import LEAST_REST
from mr_star.policies.lookahead.annealing import anneal
from mr_star.policies.lookahead.bays import set_bays
from mr_star.policies.lookahead.prices import Spread, set_prices
from mr_star.policies.lookahead.starts import set_starts
from mr_star.policies.lookahead.state import NONE, ROW, empty_state

_NOBODY = np.empty(0, np.intp)
_TEAM = 2
_LATE = 3.0
"""A second late at a finish costs this many for each of a robot's share of the areas."""
_SLICE = 10_000
"""The clock is read after this much work."""


class Finish(NamedTuple):
    """Routes are to end by the time `horizon`, and each area is then served at its `next_visits`.

    A gap that is longer than an area's `limits` counts as critical. Each robot must arrive at one
    of `places` by its time and with its battery, unless that is NONE. Beyond the battery rule, it
    keeps the share `cushion` of the charge that it has used.
    """

    horizon: float
    cushion: float
    limits: Floats
    next_visits: Floats
    places: Floats
    times: Floats
    batteries: Floats


class RouteSearch:
    """Call `observe` with a state, then `improve`. `rows[robot]` is a robot's timed route."""

    def __init__(self, site: Site, seed: int) -> None:
        self.site = site
        paths = [site.charger_paths(robot) for robot in range(len(site.scenario.fleet))]
        self.arrays = arrays = empty_state(site, paths, seed)
        self.rows = arrays.stops.reshape(-1, ROW)[: len(arrays.robots)]
        near = np.take_along_axis(site.distances.matrix, arrays.near, 1)
        reach = zip(paths, arrays.never[:, : len(site.places.areas)], strict=True)
        farthest = max(
            float(own.to_nearest[: len(never)][~never].max(initial=0)) for own, never in reach
        )
        trips = near[site.places.areas].mean(axis=1)
        self._spread = Spread(float(near[:, :3].mean()), trips, farthest)
        self._temperature = 0.0
        self._load()  # which compiles the search, if need be, before the run starts

    def route(self, robot: int) -> list[int]:
        """Returns a robot's planned places."""
        count = self.arrays.robots["count"][robot]
        places: list[int] = self.rows["place"][robot, 1:count].tolist()
        return places

    def set_route(self, robot: int, places: Sequence[int]) -> None:
        """Replaces a robot's planned places. They are timed at the next `observe`."""
        self.rows["place"][robot, 1 : len(places) + 1] = places
        self.arrays.robots["count"][robot] = len(places) + 1

    def observe(self, state: FleetState, finish: Finish | None = None) -> None:
        """Times the routes from the present."""
        self._temperature = set_prices(self.arrays, self.site, state, self._spread)
        set_starts(self.arrays, self.site, state)
        self.arrays.robots[["finish", "cushion"]] = NONE, 0.0
        if finish:
            self._set_finish(finish, state.time)
        if self.site.scenario.bays:
            self._load()
            set_bays(self.arrays, self.site, state)
        self._load()

    def improve(self, robot: int, work: int, time_used: Callable[[], float]) -> float:
        """Anneals the routes around a robot, and returns the change in cost, which is never a rise.

        The temperature falls with the share of `work` done or of time used, whichever is larger.
        """
        arrays, team = self.arrays, self._team(robot)
        places, counts = self.rows["place"].copy(), arrays.robots["count"].copy()
        slices = math.ceil(work / _SLICE)
        change = progress = 0.0
        for done in range(1, slices + 1):
            step = max(1 / slices, progress / max(done - 1, 1))
            hot = self._temperature * (1 - progress)
            cold = self._temperature * max(1 - progress - step, 0.0)
            change += anneal(arrays, team, work // slices, hot, cold)
            if (progress := max(done / slices, time_used())) >= 1:
                break
        if change > 0:
            self.rows["place"], arrays.robots["count"] = places, counts
            self._load()
        return min(change, 0.0)

    def first_visitors(self) -> Ints:
        """Returns the robot that is to visit each area next, or NONE."""
        first = self.arrays.areas["first"][self.site.places.areas]
        visitors: Ints = np.where(first == NONE, NONE, first // ROW)
        return visitors

    def _set_finish(self, finish: Finish, now: float) -> None:
        robots, settings = self.arrays.robots, self.arrays.settings
        areas = self.arrays.areas[: len(finish.next_visits)]
        settings["horizon"], settings["fading"] = finish.horizon - now, 0.0
        settings["late_price"] = _LATE * max(len(areas) / len(robots), 1.0)
        areas["shut_for"], areas["life"] = finish.next_visits - finish.horizon, finish.limits
        areas["rest"] = np.minimum(areas["rest"], LEAST_REST * finish.limits)
        robots["finish"], robots["finish_at"] = finish.places, finish.times - now
        robots["cushion"] = finish.cushion
        robots["finish_battery"], self.rows["due"][:, 0] = finish.batteries, np.inf

    def _load(self) -> None:
        anneal(self.arrays, _NOBODY, 0, 0.0, 0.0)

    def _team(self, robot: int) -> Ints:
        """Returns the robots from whose routes the moves start: this one and its nearest."""
        starts = self.rows[:, 0]
        apart = self.site.distances.matrix[starts["place"][robot], starts["place"]]
        apart[starts["done"] >= self.arrays.settings["horizon"]] = np.inf
        apart[robot] = -1
        team: Ints = apart.argsort(kind="stable")[:_TEAM]
        return team
