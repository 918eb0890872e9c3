"""Searches for the patrol whose worst ratio of gap to life is least."""

from collections.abc import Callable, Sequence

import numpy as np

from mr_star.policies.agenda import LEAST_REST
from mr_star.policies.periodic.patrol import Goal, Lap, Patrol, PatrolAnnealer, Step, Walk
from mr_star.policies.periodic.problem import Problem
from mr_star.policies.periodic.short_tours import short_tour
from mr_star.policies.periodic.starts import Starts, least_visits, with_charges

_USUAL_BUDGET = 100_000
_AREAS, _MILLIONS = (0, 8, 20, 64, 100, 2000), (0, 3, 25, 96, 70, 700)
"""The stops that are timed at the usual `planner.budget`, which scales them.

They keep the search within 5 s at 100 areas, and within a minute at 2,000.
"""
_TOUR_MOVES = 20_000

_ROUNDS = ((30, 0, 0.15), (5, 15, 0.3), (3, 12, 0.35), (2, 0, 0.2))
"""Each round anneals the best few patrols so far and some regroupings, with a share of the work."""

_HOT, _ENOUGH_MOVES = 0.4, 2000
"""A start is heated less if the work comes to fewer moves for each of its stops."""
_STAGES = ((3, 1.0), (4, 1.0), (4, 2.0), (5, 2.0), (5, 4.0), (6, 8.0), (7, 100.0))
"""Each stage has its squarings and its penalty, and half the temperature of the one before."""

_CUSHIONS = (1.3, 1.18, 1.08)
"""A patrol is made for the first of these multiples of the drain that leaves enough time."""
_HOPE, _SLOWER, _NO_COST = 0.75, 0.45, 1.02
"""These powers of a multiple are the time that must be left before it is tried, and after."""
_CUSHION_WORK, _GOAL_WORK, _CARRIED = 0.25, 0.3, 3
_MOST_EFFORT, _ROUNDING = 10.0, 1e-5


class PatrolPlanner:
    """Searches for patrols of one problem, with `counts` robots of each kind."""

    def __init__(self, problem: Problem, counts: Sequence[int], budget: int, seed: int) -> None:
        self._problem, self._robots, self._seed = problem, sum(counts), seed
        self._annealer = PatrolAnnealer(problem, self._robots, seed)
        effort, areas = min(budget / _USUAL_BUDGET, _MOST_EFFORT), len(problem.lives)
        self._work = effort * 1e6 * float(np.interp(areas, _AREAS, _MILLIONS))
        self._starts = Starts(self._annealer, counts, int(_TOUR_MOVES * min(effort, 1.0)), seed)
        self._first = self._found = list(self._starts)

    def safest(self, is_done: Callable[[int, Patrol], bool] | None = None) -> Patrol:
        """Returns the patrol with the least worst ratio.

        Before each round, `is_done` gets its number and the best so far, and may end the search.
        """
        self._found = self._evolved(self._annealer, self._first, self._work, is_done)
        return self._found[0]

    def cushioned(self) -> Patrol:
        """Returns a safe patrol whose batteries last through slow trips, if there is time for that.

        Call it after `safest`. A robot that has to charge before its time is late for long.
        """
        for factor in _CUSHIONS if self._problem.kinds["charges"].any() else ():
            if self._found[0].worst * factor**_HOPE > 1:
                continue
            annealer = PatrolAnnealer(self._problem.with_drain(factor), self._robots, self._seed)
            starts = self._starts_for(annealer)
            if min(start.worst for start in starts) > self._found[0].worst * _NO_COST:
                starts = self._evolved(annealer, starts, _CUSHION_WORK * self._work, None)
            if (starts := sorted(starts, key=_rank))[0].worst * factor**_SLOWER <= 1:
                self._problem, self._found = annealer.problem, starts
                break
        return self._found[0]

    def best_within(self, goal: Goal) -> Patrol:
        """Returns the patrol that best meets a goal, if any does. Call it after `cushioned`."""
        if self._found[0].worst > goal.limit:
            return self._found[0]
        annealer = PatrolAnnealer(self._problem, self._robots, self._seed, goal)
        return self._evolved(annealer, self._starts_for(annealer), _GOAL_WORK * self._work, None)[0]

    def _starts_for(self, annealer: PatrolAnnealer) -> list[Patrol]:
        known = (*self._found[:_CARRIED], *self._first)
        return [annealer.score(recharged(annealer.problem, patrol.walks)) for patrol in known]

    def _evolved(
        self,
        annealer: PatrolAnnealer,
        starts: Sequence[Patrol],
        total: float,
        is_done: Callable[[int, Patrol], bool] | None,
    ) -> list[Patrol]:
        """Returns the patrols that rounds of annealing and regrouping leave, the best first."""
        patrols, chance = sorted(starts, key=_rank), np.random.default_rng(self._seed)
        for turn, (kept, regrouped, share) in enumerate(_ROUNDS):
            if is_done and is_done(turn, patrols[0]):
                break
            patrols = patrols[:kept]
            work = int(share * total / (len(patrols) + regrouped))
            patrols = sorted((_annealed(annealer, patrol, work) for patrol in patrols), key=_rank)
            for _ in range(regrouped):
                parent = patrols[int(2 * chance.random() ** 2) % len(patrols)]
                walks = recharged(annealer.problem, self._starts.regrouped(parent, chance))
                patrols.append(_annealed(annealer, annealer.score(walks), work))
                patrols.sort(key=_rank)
        return patrols


def recharged(problem: Problem, walks: Sequence[Walk]) -> list[Walk]:
    """Returns the walks with any charges that they lack."""
    return [w._replace(places=with_charges(problem, w.kind, w.places)) for w in walks]


def laps_of(problem: Problem, patrol: Patrol, slowest: float | None = None) -> list[Lap]:
    """Times a patrol. Each lap is slowed to the worst ratio `slowest`, or to a least rest."""
    annealer, laps = PatrolAnnealer(problem, 1, 0), []
    for lap in map(annealer.lap, patrol.walks):
        factor = (slowest or LEAST_REST) * (1 - _ROUNDING) / (lap.gaps / problem.lives).max()
        laps.append(lap.slowed(max(factor, 1.0)))
    return laps


def compile_search(problem: Problem) -> None:
    """Compiles the search if need be, so that no run has to wait for that."""
    PatrolAnnealer(problem, 1, 0).score(())
    short_tour(np.ones((10, 10)), 0, 0)


def _annealed(annealer: PatrolAnnealer, patrol: Patrol, work: int) -> Patrol:
    """Returns a patrol that is no worse, after one cooling."""
    problem, lengths = annealer.problem, np.array([len(walk.places) for walk in patrol.walks])
    if not len(lengths):
        return patrol
    # Moves change only the driving, which may be a small part of a stop.
    visits = least_visits(problem)
    driving = least_visits(problem._replace(work=np.zeros_like(problem.work)))
    able = np.isfinite(visits)
    share = max(driving[able].sum() / max(visits[able].sum(), 1e-9), 0.05)
    hot = _HOT * share * min(work / (lengths**2).sum() / _ENOUGH_MOVES, 1.0) ** 0.5
    steps = [Step(*stage, hot / 2**k, hot / 2 ** (k + 1)) for k, stage in enumerate(_STAGES)]
    return annealer.improve(patrol, work, steps)


def _rank(patrol: Patrol) -> tuple[float, float]:
    return patrol.score, patrol.worst
