"""Searches for the patrol whose worst ratio of gap to life is least."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mr_star.model.types import Floats
from mr_star.policies.agenda import LEAST_REST
from mr_star.policies.periodic.patrol import Lap, Patrol, PatrolAnnealer, Step, Walk
from mr_star.policies.periodic.problem import Problem
from mr_star.policies.periodic.short_tours import short_tour
from mr_star.policies.periodic.starts import Starts, least_visits, with_charges

_USUAL_BUDGET = 100_000
_WORK_AN_AREA, _MOST_WORK = 1_500_000, 1_200_000_000
"""The stops that are timed at the usual `planner.budget`, which scales them."""
_TOUR_MOVES = 20_000

_ROUNDS = ((math.inf, 0.12), (8, 0.22), (4, 0.26), (2, 0.4))
"""Each round anneals the best few patrols so far, with a share of the work."""

_HOT, _ENOUGH_MOVES = 0.15, 2000
"""A start is heated less if the work comes to fewer moves for each of its stops."""
_STAGES = ((3, 1.0), (4, 1.0), (4, 2.0), (5, 2.0), (5, 4.0), (6, 8.0), (7, 100.0))
"""Each stage has its squarings and its penalty, and half the temperature of the one before."""

_CUSHIONS, _CUSHION_WORK = (1.25, 1.12, 1.05), 0.1
_SLOWINGS, _AS_FEW = 32, 1.03


def best_patrol(
    problem: Problem,
    counts: Sequence[int],
    budget: int,
    seed: int,
    is_hopeless: Callable[[int, float], bool] = lambda turn, worst: False,
) -> Patrol:
    """Returns a patrol for `counts` robots of each kind.

    Before each round, `is_hopeless` gets its number and the worst ratio, and may end the search.
    """
    annealer = PatrolAnnealer(problem, sum(counts), seed)
    moves = int(_TOUR_MOVES * min(budget / _USUAL_BUDGET, 1.0))
    patrols = sorted(Starts(annealer, counts, moves, seed), key=_worst)
    for turn, (kept, share) in enumerate(_ROUNDS):
        if is_hopeless(turn, patrols[0].worst):
            break
        patrols = patrols[: int(min(kept, len(patrols)))]
        work = int(share * total_work(problem, budget) / len(patrols))
        patrols = sorted((annealed(annealer, patrol, work) for patrol in patrols), key=_worst)
    return patrols[0]


def cushioned(problem: Problem, patrol: Patrol, budget: int, seed: int) -> Patrol:
    """Returns a patrol whose batteries also last through slow trips, if there is time for that."""
    robots = sum(walk.robots for walk in patrol.walks)
    for factor in _CUSHIONS if problem.kinds["charges"].any() else ():
        if patrol.worst * factor > 1:
            continue
        harder = problem.with_drain(factor)
        annealer = PatrolAnnealer(harder, robots, seed)
        found = annealer.score(recharged(harder, patrol.walks))
        if found.worst > patrol.worst:
            found = annealed(annealer, found, int(_CUSHION_WORK * total_work(problem, budget)))
        if found.worst * factor <= 1:
            return found
    return patrol


def recharged(problem: Problem, walks: Sequence[Walk]) -> list[Walk]:
    """Returns the walks with any charges that they lack."""
    return [w._replace(places=with_charges(problem, w.kind, w.places)) for w in walks]


def laps_of(problem: Problem, patrol: Patrol, slowest: float | None = None) -> list[Lap]:
    """Times a patrol. Each lap is slowed to the worst ratio `slowest`, or to a least rest."""
    annealer, laps = PatrolAnnealer(problem, 1, 0), []
    for lap in map(annealer.lap, patrol.walks):
        ratios = (lap.gaps / problem.lives)[lap.gaps > 0]
        factor = LEAST_REST / ratios.max() if slowest is None else _fewest_visits(ratios / slowest)
        laps.append(lap.slowed(max(factor, 1.0)))
    return laps


def _fewest_visits(ratios: Floats) -> float:
    """Returns the slowing at which fewest visits are needed, if those that can wait are left out."""
    factors = np.linspace(1 / ratios.max(), max(0.5 / ratios.max(), 1.0), _SLOWINGS)[:, None]
    gaps = factors * ratios * (1 - 1e-6)
    visits = (ratios / (gaps * np.maximum(1 // gaps, 1))).sum(axis=1)
    return float(factors[(visits <= _AS_FEW * visits.min()).argmax(), 0]) * (1 - 1e-6)


def compile_search(problem: Problem) -> None:
    """Compiles the search if need be, so that no run has to wait for that."""
    PatrolAnnealer(problem, 1, 0).score(())
    short_tour(np.ones((10, 10)), 0, 0)


def total_work(problem: Problem, budget: int) -> float:
    """Returns the stops that a whole search times."""
    areas = len(problem.lives)
    usual = min(_WORK_AN_AREA * areas * min(areas / 20, 1.0), _MOST_WORK)
    return usual * min(budget / _USUAL_BUDGET, 10.0)


def annealed(annealer: PatrolAnnealer, patrol: Patrol, work: int) -> Patrol:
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


def _worst(patrol: Patrol) -> float:
    return patrol.worst
