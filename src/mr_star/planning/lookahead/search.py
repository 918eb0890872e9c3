"""The routes of the whole fleet, and their improvement around one robot."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.model.types import Ints
from mr_star.planning.lookahead.annealing import anneal
from mr_star.planning.lookahead.board import NONE, ROW, empty_board
from mr_star.planning.lookahead.prices import set_prices
from mr_star.planning.lookahead.starts import set_starts

_NOBODY = np.empty(0, np.intp)
_TEAM = 2
_SLICE = 10_000
"""Work between looks at the clock."""


class Search:
    """Call `observe` with a state, then `improve`. `rows[robot]` is a robot's timed route."""

    def __init__(self, site: Site, seed: int) -> None:
        self._scenario = site.scenario
        self.station = len(site.scenario.areas)
        self.board = board = empty_board(site, seed)
        self.rows = board.stops.reshape(-1, ROW)[: len(board.robots)]
        self._hop = float(np.take_along_axis(board.metres, board.near[:, :3], 1).mean())
        self._heat = 0.0
        self._load()  # which compiles the search, if need be, before the run starts

    def route(self, robot: int) -> list[int]:
        """A robot's planned places."""
        count = self.board.robots["count"][robot]
        places: list[int] = self.rows["place"][robot, 1:count].tolist()
        return places

    def set_route(self, robot: int, places: Sequence[int]) -> None:
        """Replaces them. They are timed at the next `observe`."""
        self.rows["place"][robot, 1 : len(places) + 1] = places
        self.board.robots["count"][robot] = len(places) + 1

    def observe(self, state: FleetState) -> None:
        """Times the routes from the present."""
        self._heat = set_prices(self.board, self._scenario, state, self._hop)
        set_starts(self.board, self._scenario.robots, state)
        self._load()

    def improve(self, robot: int, work: int, time_used: Callable[[], float]) -> float:
        """Anneals the routes around a robot, and returns the change in cost, which is never a rise.

        It cools with its work or with `time_used`, its share of wall time, whichever is further on.
        """
        board, team = self.board, self._team(robot)
        places, counts = self.rows["place"].copy(), board.robots["count"].copy()
        slices = math.ceil(work / _SLICE)
        change = progress = 0.0
        for done in range(1, slices + 1):
            step = max(1 / slices, progress / max(done - 1, 1))
            hot, cold = self._heat * (1 - progress), self._heat * max(1 - progress - step, 0.0)
            change += anneal(board, team, work // slices, hot, cold)
            if (progress := max(done / slices, time_used())) >= 1:
                break
        if change > 0:
            self.rows["place"], board.robots["count"] = places, counts
            self._load()
        return min(change, 0.0)

    def first_visitors(self) -> Ints:
        """The robot that is to visit each area next, or NONE."""
        first = self.board.areas["first"][:-1]
        visitors: Ints = np.where(first == NONE, NONE, first // ROW)
        return visitors

    def _load(self) -> None:
        anneal(self.board, _NOBODY, 0, 0.0, 0.0)

    def _team(self, robot: int) -> Ints:
        """Those whose routes the moves start from: the robot, and the one nearest to it."""
        starts = self.rows[:, 0]
        apart = self.board.metres[starts["place"][robot], starts["place"]]
        apart[starts["done"] >= self.board.settings["horizon"]] = np.inf
        apart[robot] = -1
        team: Ints = apart.argsort(kind="stable")[:_TEAM]
        return team
