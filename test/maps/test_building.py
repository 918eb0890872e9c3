"""Trips across floors, and the spots in which robots wait."""

import math
from itertools import combinations

import pytest
from buildings import site_of
from support import write_map

from mr_star.maps.docks import Parking


def lift(name, seconds, x, *floors):
    return {"name": name, "time": seconds, "doors": {f: {"x": x, "y": 0} for f in floors}}


def tower(*lifts, robots=None):
    return {
        "floors": {name: {} for name in "abc"},
        "lifts": list(lifts),
        "chargers": [{"name": "bay", "x": 0, "y": 0, "floor": "a"}],
        "robots": robots or {"count": 1, "speed": 2, "battery": {"drain": 0}},
        "areas": [{"name": f, "x": 10, "y": 0, "floor": f, "every": "1 h"} for f in "abc"],
    }


def seconds_from_the_bay(site, robot=0):
    access = site.access[robot]
    return access.model.travel_time(access.building.distances.row(3)[:3]).tolist()


def test_a_trip_changes_lifts_where_no_one_lift_goes():
    site = site_of(tower(lift("low", 30, 20, "a", "b"), lift("high", 40, 50, "b", "c")))
    assert seconds_from_the_bay(site) == pytest.approx([5, 10 + 30 + 5, 10 + 30 + 15 + 40 + 20])


def test_a_fast_robot_takes_the_far_quick_lift_and_a_slow_one_the_near():
    robots = [
        {"type": kind, "count": 1, "speed": speed, "battery": {"drain": 0}}
        for kind, speed in (("fast", 2), ("slow", 0.5))
    ]
    site = site_of(tower(lift("near", 90, 5, *"abc"), lift("far", 20, 40, *"abc"), robots=robots))
    assert seconds_from_the_bay(site, 0)[2] == pytest.approx(20 + 20 + 15)
    assert seconds_from_the_bay(site, 1)[2] == pytest.approx(10 + 90 + 10)


def test_twenty_robots_fit_beside_a_row_of_eight_bays(tmp_path):
    site = site_of(
        {
            "map": str(write_map(tmp_path, ".............. " * 14)),
            "chargers": [{"name": f"bay_{n}", "x": 2 + 1.2 * n, "y": 1} for n in range(8)],
            "robots": {"count": 20},
            "areas": [{"name": "hall", "x": 13, "y": 13, "every": "1 h"}],
        }
    )
    first, *others = Parking(site).beside.values()
    assert all(spots == first for spots in others)
    points = [spot.point for spot in first.values()] + [c.point for c in site.scenario.chargers]
    assert len(points) == 28
    assert (
        min(math.dist(*pair) for pair in combinations(points, 2)) > 2 * site.scenario.widest_radius
    )


def test_an_area_upstairs_is_no_neighbour_of_the_one_below():
    points = site_of(tower(lift("all", 30, 20, *"abc"))).scenario.points_apart
    assert points[0].tolist() == [10, 0]
    assert min(math.dist(*pair) for pair in combinations(points, 2)) > 1000
