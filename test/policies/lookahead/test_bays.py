"""The search's routes wait for the bays that other robots take."""

from dataclasses import replace

import pytest
from buildings import site_of
from support import first_state, fleet_state

from mr_star.model.events import Activity
from mr_star.policies.lookahead.search import RouteSearch

ROOM, NEAR, FAR = 0, 1, 2


def planned_charge(far, **other):
    site = site_of(
        {
            "chargers": [{"name": "near", "x": 0, "y": 0}, {"name": "far", "x": far, "y": 0}],
            "robots": {"count": 2, "battery": {"runtime": "4 h", "charge_time": 4000}},
            "areas": [{"name": "room", "x": -10, "y": 0, "every": "4 h"}],
        }
    )
    first, second = first_state(site).robots
    low = replace(first, place=ROOM, at_charger=False, battery=50.0)
    search = RouteSearch(site, 0)
    search.set_route(0, [NEAR])
    search.observe(fleet_state(site, [100], [low, replace(second, **other)]))
    return search.rows[0, 1][["place", "done"]].item()


CHARGING = {"activity": Activity.CHARGING, "bay": NEAR, "holds_bay": True, "battery": 30.0}


@pytest.mark.parametrize(
    ("far", "other", "bay", "start"),
    [
        (100, {}, NEAR, 10),
        (100, CHARGING, FAR, 110),
        (900, CHARGING, NEAR, 1000),
        (100, CHARGING | {"resting": True}, NEAR, 10),
        (900, {"failed_chargers": (NEAR,)}, FAR, 910),
    ],
)
def test_a_charge_is_planned_where_it_loses_least_time(far, other, bay, start):
    place, done = planned_charge(far, **other)
    trip = 10 if bay == NEAR else far + 10
    assert (place, done) == (bay, pytest.approx(start + 2000 + trip / 3.6, abs=0.1))
