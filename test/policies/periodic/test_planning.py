"""The search for a patrol, against exhaustive search and a replay that shares no code with it."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from support import first_state, make_site

from mr_star.policies.periodic.patrol import Goal
from mr_star.policies.periodic.planning import PatrolPlanner, laps_of
from mr_star.policies.periodic.problem import CHARGE, Fleet
from mr_star.policies.periodic.short_tours import short_tour


def length(metres, tour):
    return sum(metres[a, b] for a, b in pairwise([*tour, tour[0]]))


def table(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.mark.parametrize("seed", range(4))
def test_a_tour_of_nine_stops_is_the_shortest(seed):
    metres = table(np.random.default_rng(seed).random((9, 2)))
    shortest = min(length(metres, (0, *rest)) for rest in permutations(range(1, 9)))
    assert length(metres, short_tour(metres, 2000, seed)) == pytest.approx(shortest)


def test_a_tour_of_a_shuffled_grid_is_within_three_percent_of_the_shortest():
    points = np.random.default_rng(0).permutation([(x, y) for x in range(20) for y in range(20)])
    tour = short_tour(metres := table(points), 5000, 0)
    assert sorted(tour) == list(range(400))
    assert length(metres, tour) <= 1.03 * 400


def planned(seed, robots):
    chance = np.random.default_rng(seed)
    points = chance.uniform(-150, 150, (14, 2))
    lives = 400 * 6 ** chance.random(14)
    areas = [
        (x, y, {"decay_rate": math.log(2) / life})
        for (x, y), life in zip(points.tolist(), lives.tolist(), strict=True)
    ]
    site = make_site(areas, robots=robots)
    state = first_state(site)
    fleet = Fleet(site)
    problem = fleet.problem(state)
    return points, lives, problem, PatrolPlanner(problem, fleet.counts, 20_000, seed)


def replayed(points, walk):
    """Returns each area's longest gap, at 1 m/s with the paper's battery, whose rule it checks."""
    places = walk.places.tolist()
    assert places[-1] == CHARGE
    here, time, battery, visits = np.zeros(2), 0.0, 100.0, {}
    for place in places:
        there = np.zeros(2) if place == CHARGE else points[place]
        trip = np.linalg.norm(there - here)
        if place == CHARGE:
            time, battery = time + trip + (100 - battery + 0.1 * trip) / 25, 100.0
        else:
            assert battery >= max(20, 0.1 * (1.25 * (trip + np.linalg.norm(there)) + 2))
            time, battery = time + trip + 2, battery - 0.1 * (trip + 2)
            visits.setdefault(place, []).append(time)
        here = there
    turns = np.arange(3 * walk.robots) * time / walk.robots
    return {
        place: np.diff(np.sort(np.add.outer(np.mod(times, time / walk.robots), turns), None)).max()
        for place, times in visits.items()
    }


@pytest.mark.parametrize("seed", range(6))
def test_every_patrol_serves_each_area_once_over_and_has_the_gaps_that_it_claims(seed):
    points, lives, problem, planner = planned(seed, robots := 2 + seed % 3)
    safest = planner.safest()
    for patrol in (safest, planner.cushioned(), planner.best_within(Goal(0.9, seed % 2))):
        gaps = [replayed(points, lap.walk) for lap in laps_of(problem, patrol)]
        assert sorted(area for own in gaps for area in own) == list(range(14))
        assert sum(walk.robots for walk in patrol.walks) == robots
        worst = max(gap / lives[area] for own in gaps for area, gap in own.items())
        assert 0.9 * patrol.worst <= worst <= patrol.worst + 1e-6
        assert patrol.worst <= max(safest.worst, 1.0)


def test_far_clusters_get_a_walk_each():
    points = [(side * 200 + x, y) for side in (1, -1) for x, y in ((0, 0), (9, 0), (0, 9))]
    site = make_site(points, robots={"count": 2, "battery": {"drain": 0}})
    fleet = Fleet(site)
    problem = fleet.problem(first_state(site))
    patrol = PatrolPlanner(problem, fleet.counts, 5000, 0).safest()
    assert sorted(sorted(walk.places) for walk in patrol.walks) == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize("seed", range(12))
def test_in_a_mixed_fleet_each_area_is_on_one_walk_of_a_type_that_may_serve_it(seed):
    chance, kinds = np.random.default_rng(seed), ("uv", "mop")
    types = [[["uv"], ["mop"], [], []][n % 4] for n in range(12)]
    points = chance.uniform(-60, 60, (12, 2)).tolist()
    site = make_site(
        [(x, y, {"types": own} if own else {}) for (x, y), own in zip(points, types, strict=True)],
        robots=[{"type": kind, "count": int(chance.integers(1, 3))} for kind in kinds],
    )
    fleet = Fleet(site)
    planner = PatrolPlanner(fleet.problem(first_state(site)), fleet.counts, 5000, seed)
    for patrol in (planner.safest(), planner.cushioned(), planner.best_within(Goal(0.9, False))):
        served = [(a, kinds[w.kind]) for w in patrol.walks for a in set(w.places) - {CHARGE}]
        assert sorted(area for area, _ in served) == list(range(12))
        assert all(kind in (types[area] or kinds) for area, kind in served)
