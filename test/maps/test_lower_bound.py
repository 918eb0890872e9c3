"""The lower bound is never above a fleet that is known to do, and is not idly low."""

import math
import random
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest
from exhaustive import Room, Tiny, can_keep_safe, random_tiny
from support import make_site, random_site

from mr_star.maps.least_driving import LeastDriving
from mr_star.maps.lower_bound import LowerBound, least_robots
from mr_star.maps.site import build_site
from mr_star.model.events import Visit
from mr_star.scenario.reader import read_scenario
from mr_star.setting_up.capacity import shortfalls
from mr_star.sim.simulator import run_scenario

HOUR = 3600
TIRELESS = {"count": 1, "restore_rate": 1e9, "battery": {"drain": 0}}


def site_of(points, life, robots=None, **keys):
    return make_site(points, math.log(2) / life, TIRELESS | (robots or {}), **keys)


def test_no_schedule_of_a_tiny_site_beats_the_bound():
    """Every fleet of one or two robots is searched, and the bound is mostly the truth."""
    exact = []
    for tiny in map(random_tiny, range(48)):
        bound, fewest = LowerBound(tiny.site()), 3
        for size in (2, 1):
            for kinds in combinations_with_replacement(range(tiny.types), size):
                if can_keep_safe(tiny, kinds):
                    counts, fewest = [kinds.count(kind) for kind in range(tiny.types)], size
                    assert bound.robots <= size, tiny
                    assert all(bound.of_groups([g]) <= n for g, n in enumerate(counts)), tiny
                    assert not tiny.has_bay or bound.bays(counts) <= 1 + 1e-6, tiny
        exact.append(min(bound.robots, 3) == fewest)
    assert np.mean(exact) > 0.6


@pytest.mark.parametrize(("life", "robots"), [(8, 1), (7, 2)])
def test_the_search_itself_is_exact(life, robots):
    tiny = Tiny((Room((0, 0), life, 1), Room((3, 0), life, 1)))
    assert [can_keep_safe(tiny, [0] * size) for size in (1, 2)] == [robots == 1, True]


@pytest.mark.parametrize("seed", range(16))
def test_no_simulated_run_beats_the_bound(seed):
    """Each threshold is put just under the area's lowest level, so the run only just succeeds."""
    site = random_site(seed, policy=("cyclic", "h-bfvg")[seed % 2])
    areas = tuple(
        replace(area, level=100.0, decay_rate=area.decay_rate / 9) for area in site.scenario.areas
    )
    scenario = replace(site.scenario, areas=areas, surges=(), duration=9000)
    done = [event for event in run_scenario(build_site(scenario), seed) if isinstance(event, Visit)]
    tight = []
    for number, area in enumerate(areas):
        ends = [0, *(visit.time for visit in done if visit.target == number), scenario.duration]
        lowest = 100 * math.exp(-area.decay_rate * np.diff(ends).max())
        tight.append(replace(area, threshold=lowest))
    assert least_robots(build_site(replace(scenario, areas=tuple(tight)))) <= len(scenario.fleet)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_on_paths_is_true_and_close(seed):
    chance, robots = random.Random(seed), 1 + seed % 3
    points = [(chance.random(), chance.random()) for _ in range(7)]
    table = np.array([[math.dist(a, b) for a in points] for b in points])
    shortest = min(
        sum(sorted(table[hop] for hop in pairwise(order))[: len(points) - robots])
        for order in permutations(range(len(points)))
    )
    driving = LeastDriving(lambda area, others: table[area, others], np.arange(7), np.ones(7))
    assert not driving.exceeds(robots, shortest + 1e-9)
    assert driving.exceeds(robots, 0.95 * shortest)


def test_pairs_of_near_areas_far_apart_need_a_robot_each():
    pairs = [(x + step, 0) for x in (-3000, 0, 3000) for step in (0, 1)]
    assert least_robots(site_of(pairs, 600)) == 3


def test_a_robot_that_stays_put_does_not_drive_and_hardly_charges():
    robots = {"service_time": 1, "battery": {"runtime": "4 h", "charge_time": "20 s"}}
    assert least_robots(site_of([(1000, 0)], 2100, robots)) == 1


def test_a_restoration_must_end_and_not_just_begin_in_time():
    """From its threshold an area takes 50 s, but a robot has to come while it is fresher."""
    site = site_of([(0, 0)] * 5, 100, {"restore_rate": 1})
    assert LowerBound(site).duty * least_robots(site) == pytest.approx(5 * 0.35882, rel=1e-4)
    assert least_robots(site) == 2


def test_work_that_outlasts_an_area_takes_several_robots():
    assert least_robots(site_of([(0, 0)], 100, {"service_time": 250})) == 3


def test_charging_takes_its_share_of_robots_and_bays():
    robots = {"service_time": 600, "battery": {"runtime": "2 h", "charge_time": "3 h"}}
    bound = LowerBound(site_of([(0, 0)] * 12, HOUR, robots))
    assert (bound.robots, bound.bays([5])) == (5, pytest.approx(3))


@pytest.mark.parametrize(("runtime", "robots"), [("24 h", 4), ("2 h", 6)])
def test_a_night_of_work_needs_its_robots_at_once(runtime, robots):
    """There are 30 h of work in each night of 8 h. A small battery must be charged in it too."""
    rooms = [(0, 0, {"hours": ["22:00-06:00"]})] * 60
    robot = {"service_time": "30 min", "battery": {"runtime": runtime, "charge_time": runtime}}
    assert least_robots(site_of(rooms, 32 * HOUR, robot)) == robots


def test_each_type_has_its_own_bound():
    kinds = [TIRELESS | {"type": name, "service_time": 60} for name in ("uv", "mop", "air")]
    rooms = [(0, 0, {"types": ["uv"]})] * 2 + [(0, 0, {"types": ["mop"]}), (0, 0)]
    bound = LowerBound(make_site(rooms, math.log(2) / 100, kinds))
    assert (bound.robots, [bound.of_groups([group]) for group in range(3)]) == (3, [2, 1, 0])


def test_a_floor_with_no_charger_keeps_the_lift_busy():
    lift = {"name": "l", "time": 900, "doors": {"a": {"x": 5, "y": 0}, "b": {"x": 5, "y": 0}}}
    robots = {"service_time": 600, "battery": {"runtime": "1 h"}}
    site = site_of(
        [(9, 0, {"floor": "b"})] * 15, HOUR, robots, floors={"a": {}, "b": {}}, lifts=[lift]
    )
    assert LowerBound(site).lifts == pytest.approx(2.5 * 1800 / HOUR)
    assert ["lifts busy, and there are 1" in text for text in shortfalls(site)] == [True]


@pytest.mark.parametrize(
    ("name", "bound", "known_to_do"),
    [("berlin52", 3, 4), ("cumberland", 3, 4), ("slow-charging", 4, 4), ("field-64", 4, 8)],
)
def test_public_sites(shared, name, bound, known_to_do):
    site = build_site(read_scenario(shared / f"scenarios/sizing/{name}.yaml"))
    assert bound <= least_robots(site) <= known_to_do
