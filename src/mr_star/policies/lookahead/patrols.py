"""Decides whether `lookahead` has a patrol to follow, as rates and the robots' figures change."""

import math
import os
import weakref
from concurrent.futures import Future
from threading import Event, Thread

import numpy as np

from mr_star.model.state import FleetState
from mr_star.policies.periodic.patrol import Lap, Patrol, PatrolAnnealer
from mr_star.policies.periodic.planning import (
    best_patrol,
    compile_search,
    cushioned,
    laps_of,
    recharged,
)
from mr_star.policies.periodic.problem import Fleet, Problem
from mr_star.policies.periodic.starts import least_visits

_LIGHT, _HEAVY = float(os.environ.get("LO",0.45)), float(os.environ.get("HI",1.1))
"""A patrol is followed if its worst ratio is between these. Outside, searching does better."""
_HOPES = (2.2, 1.3, 1.2, 1.15, 1.15)
"""The search gives up if a round leaves the worst ratio above its figure."""
_ALIKE = 1.15
_NEW_RATE, _NEW_FIGURE = 0.1, 0.07
"""Plans are reviewed when a rate, or a robot's speed or drain, has changed by these shares."""
_SEARCHES, _LIVES_A_SEARCH = 3.0, 3.0
"""This many searches may follow each other. After that, one is allowed in every few lives."""
_KEPT = 3


class Patrols:
    """`laps` is the patrol to follow, if there is one. Call `review` with each state.

    `in_background`, a search runs on a thread, and a later `review` takes its result.
    """

    def __init__(self, fleet: Fleet, seed: int, *, in_background: bool) -> None:
        self._fleet, self._seed, self._in_background = fleet, seed, in_background
        self._planner = fleet.site.scenario.planner
        self.laps: list[Lap] | None = None
        self._reviewed: Problem | None = None
        self._known: list[Patrol] = []
        self._search: Future[Patrol] | None = None
        self._wants_search = False
        self._credit, self._credit_at = _SEARCHES, math.inf
        self._stop = Event()
        weakref.finalize(self, self._stop.set)
        compile_search(fleet.problem())

    def review(self, state: FleetState) -> None:
        """Brings `laps` up to date. It stays the same object while it holds."""
        problem = self._fleet.problem(state)
        if self._reviewed is None or _differ(problem, self._reviewed):
            self._reviewed, self._wants_search = problem, True
            self._choose(problem)
        if self._wants_search and self._search is None and self._has_credit(state.time, problem):
            self._wants_search = False
            self._start(problem)
        if self._search and self._search.done():
            found, self._search = self._search.result(), None
            self._known = [found, *self._known][:_KEPT]
            self._choose(problem)

    def _has_credit(self, now: float, problem: Problem) -> bool:
        earned = max(now - self._credit_at, 0.0) / (_LIVES_A_SEARCH * problem.lives.min())
        self._credit, self._credit_at = min(self._credit + earned, _SEARCHES), now
        return self._credit >= 1

    def _start(self, problem: Problem) -> None:
        counts = self._fleet.counts
        loads = least_visits(problem).min(axis=0) / problem.lives
        if np.minimum(loads, 1.0).sum() > _HOPES[1] * sum(counts):
            return
        self._credit -= 1
        self._search = future = Future[Patrol]()
        job = problem, counts, self._planner.budget, self._seed, self._lightest(problem)
        if self._in_background:
            Thread(target=_search, args=(future, self._stop, *job), daemon=True).start()
        else:
            _search(future, self._stop, *job)

    def _lightest(self, problem: Problem) -> float:
        """Returns the least worst ratio that is followed. A plain tour is best at any light load."""
        is_plain = problem.lives.max() <= _ALIKE * problem.lives.min()
        return 0.0 if is_plain and not problem.kinds["charges"].any() else _LIGHT

    def _choose(self, problem: Problem) -> None:
        """Takes the best of the patrols that it knows, if that suits the load."""
        self.laps, annealer = None, PatrolAnnealer(problem, sum(self._fleet.counts), self._seed)
        patrols = (annealer.score(recharged(problem, known.walks)) for known in self._known)
        best = min(patrols, key=lambda patrol: patrol.worst, default=None)
        if best and self._lightest(problem) <= best.worst <= _HEAVY:
            slowest = 1 - self._planner.margin if self._planner.aim == "least_work" else None
            self.laps = laps_of(problem, best, slowest)


def _search(
    future: "Future[Patrol]",
    stop: Event,
    problem: Problem,
    counts: list[int],
    budget: int,
    seed: int,
    lightest: float,
) -> None:
    def is_hopeless(turn: int, worst: float) -> bool:
        return stop.is_set() or not lightest <= worst <= _HOPES[turn]

    try:
        patrol = best_patrol(problem, counts, budget, seed, is_hopeless)
        if not is_hopeless(-1, patrol.worst):
            patrol = cushioned(problem, patrol, budget, seed)
        future.set_result(patrol)
    except Exception as error:  # noqa: BLE001 (the planner's thread raises it)
        future.set_exception(error)


def _differ(one: Problem, other: Problem) -> bool:
    pairs = [(one.lives, other.lives, _NEW_RATE)]
    pairs += [(one.kinds[name], other.kinds[name], _NEW_FIGURE) for name in ("speed", "drain")]
    return any((abs(new - old) > share * old).any() for new, old, share in pairs)
