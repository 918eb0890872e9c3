"""Defines a patrol, and moves it into and out of the compiled search."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.model.types import FULL, Floats, Ints
from mr_star.policies.periodic.annealing import anneal
from mr_star.policies.periodic.problem import CHARGE, Problem
from mr_star.policies.periodic.state import NONE, PatrolSearch, empty_search

_USED, _LONGER_CHARGE, _ROUNDING = 0.5, 0.02, 1e-6
"""A robot may join with a battery that lacks this share of what the walk has to spare, if that
lengthens its next charge by no more than this share of a headway.
"""


class Walk(NamedTuple):
    """Some robots of one kind repeat these stops, each of which is an area or `CHARGE`."""

    kind: int
    robots: int
    places: Ints


class Patrol(NamedTuple):
    """Holds walks that share no area. `worst` is the largest ratio of an area's gap to its life.

    No area goes critical if that is at most 1. It is infinite if a battery would not last.
    Of two patrols, that with the lower `score` is better.
    """

    walks: tuple[Walk, ...]
    worst: float
    score: float


class Goal(NamedTuple):
    """Asks for the least work or else the least loss, with a worst ratio within a `limit`."""

    limit: float
    is_least_work: bool


class Lap(NamedTuple):
    """A walk with its times. Its robots follow each other at `headway` seconds.

    `stops` has the fields of `STOP`, and `gaps` the longest time between restorations of each area
    of the site, which is zero for those of other walks.
    """

    walk: Walk
    stops: NDArray[Any]
    headway: float
    gaps: Floats

    @property
    def period(self) -> float:
        """The seconds in which a robot comes round."""
        return self.headway * self.walk.robots

    def is_like(self, other: "Lap") -> bool:
        """Returns whether two laps are of the same walk, though perhaps with other times."""
        one, two = self.walk, other.walk
        return one[:2] == two[:2] and np.array_equal(one.places, two.places)

    def slowed(self, factor: float) -> "Lap":
        """Returns the lap with waits that make every time longer by a factor."""
        stops = self.stops.copy()
        stops["arrive"] += stops["done"] * (factor - 1)
        stops["done"] *= factor
        return Lap(self.walk, stops, self.headway * factor, self.gaps * factor)


class PatrolAnnealer:
    """Scores and improves the patrols of one problem, for up to some robots.

    Without a `goal`, it seeks the least worst ratio.
    """

    def __init__(self, problem: Problem, robots: int, seed: int, goal: Goal | None = None) -> None:
        self.problem = problem
        self._search: PatrolSearch = empty_search(len(problem.lives), robots, seed)
        if goal:
            self._search.settings["limit"], self._search.settings["is_least_work"] = goal

    @property
    def room(self) -> int:
        """A walk must have fewer stops than this."""
        return int(self._search.walks.shape[1])

    def score(self, walks: Sequence[Walk]) -> Patrol:
        """Returns the walks with their worst ratio."""
        groups = self._load(walks)
        worst = math.inf if groups["short"].any() else float(groups["worst"].max(initial=0.0))
        return Patrol(tuple(walks), worst, self._search.settings["best"].item())

    def lap(self, walk: Walk) -> Lap:
        """Returns the times of a walk, which begins after a charge if it has any."""
        search = self._search
        search.gaps[:] = 0.0
        headway = float(self._load([walk])["headway"][0])
        order = search.stops["done"][: len(walk.places)].argsort()
        stops, walk = search.stops[order], walk._replace(places=walk.places[order])
        model, spare = self.problem.model(walk.kind), 0.0
        for stop, place in zip(stops[::-1], walk.places[::-1], strict=True):
            spare = stop["spare"] = FULL if place == CHARGE else min(spare, stop["spare"])
        longer = np.minimum(_USED * stops["spare"], _LONGER_CHARGE * headway * model.charge_rate)
        stops["least"] = (stops["battery"] - longer - _ROUNDING) * (CHARGE in walk.places)
        natural = float(stops["done"][-1]) / walk.robots
        lap = Lap(walk, stops, natural, search.gaps * natural / headway)
        return lap.slowed(headway / natural)

    def improve(self, patrol: Patrol, work: int, steps: Sequence["Step"]) -> Patrol:
        """Returns the best patrol that some work finds from a start, which may be that start."""
        search, settings = self._search, self._search.settings
        self._load(patrol.walks)
        for step in steps:
            settings["scale"] = 1 / search.groups["worst"][: len(patrol.walks)].max()
            settings["squarings"] = 0 if settings["limit"] else step.squarings
            settings["penalty"] = step.penalty
            anneal(self.problem, search, work // len(steps), step.hot, step.cold)
        if settings["best"] == math.inf:
            return patrol
        groups, places = search.best
        walks = [
            Walk(int(group["kind"]), int(group["robots"]), row[: group["count"]].astype(np.intp))
            for group, row in zip(groups[: len(patrol.walks)], places, strict=False)
        ]
        return self.score(walks)

    def _load(self, walks: Sequence[Walk]) -> NDArray[Any]:
        search, settings = self._search, self._search.settings
        search.group_of[:] = NONE
        for row, (kind, robots, places) in enumerate(walks):
            group = search.groups[row]
            group["kind"], group["robots"], group["count"] = kind, robots, len(places)
            search.walks[row, : len(places)] = places
            search.group_of[places[places != CHARGE]] = row
        settings["groups"], settings["best"], settings["penalty"] = len(walks), math.inf, 0.0
        anneal(self.problem, search, 0, 0.0, 0.0)
        return search.groups[: len(walks)]


class Step(NamedTuple):
    """One stage of annealing. The fields are those of the search's settings and of `anneal`."""

    squarings: int
    penalty: float
    hot: float
    cold: float
