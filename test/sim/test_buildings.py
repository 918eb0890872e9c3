"""Whole simulated runs in buildings."""

from dataclasses import replace

import pytest
import yaml
from buildings import accepted_building, run, site_of
from referee import Referee, read_visits
from support import ROOT

from mr_star import load_scenario, simulate
from mr_star.model.events import Activity
from mr_star.policies.registry import POLICIES

PLANNERS = ("h-bfvg-cm", "lookahead")
HOUR = 3600
SLOW = {"runtime": "3 h", "charge_time": "3 h"}
QUICK_SEARCH = {"budget": 3000}


def room(name, x, y=0, **keys):
    return {"name": name, "x": x, "y": y, "every": "4 h", "service_time": "10 min", **keys}


def site(areas, robots=1, battery=SLOW, **keys):
    fleet = {"count": robots, "battery": battery} if isinstance(robots, int) else robots
    chargers = [{"name": "bay", "x": 0, "y": 0}]
    return {
        "duration": "1 d",
        "chargers": chargers,
        "robots": fleet,
        "areas": areas,
        "planner": QUICK_SEARCH,
        **keys,
    }


def of(rows, *targets):
    return [row for row in rows if row["target"] in targets]


def result_of(document, policy=None):
    return simulate(site_of(document).scenario, policy=policy)


@pytest.mark.parametrize("turn", range(2))
@pytest.mark.parametrize("policy", [*POLICIES, "examples.nearest_urgent:NearestUrgent"])
def test_every_policy_keeps_the_rules_of_a_random_building(policy, turn, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    document = accepted_building(4 * len(policy) + turn)
    document["duration"] /= 4
    result = simulate(site_of(document).scenario, policy=policy, out=tmp_path)
    rows = read_visits(tmp_path / "visits.csv")
    assert Referee(document).breaches(rows) == []
    assert len(rows) == result.restorations + result.charges > 0
    assert result.min_battery > 0


TWO_FLOORS = {
    "floors": {"ground": {}, "first": {}},
    "lifts": [
        {
            "name": "east",
            "time": "90 s",
            "doors": {"ground": {"x": 6, "y": 8}, "first": {"x": 0, "y": 0}},
        }
    ],
}
JUDGED = site(
    [room("theatre", 30, floor="first", types=["uv"], hours=["22:00-06:00"])],
    [{"type": kind, "count": 1, "battery": SLOW} for kind in ("uv", "mop")],
    **TWO_FLOORS,
)
RIGHT = {
    "robot": "uv_1",
    "target": "theatre",
    "depart": 0,
    "arrive": 130,
    "done": 730,
    "battery": 93,
}
CHARGE = {"robot": "mop_1", "target": "bay", "depart": 0, "arrive": 0, "done": 900, "battery": 100}


@pytest.mark.parametrize(
    ("rows", "breach"),
    [
        ([RIGHT | {"robot": "mop_1"}], "the wrong type"),
        ([RIGHT | {"done": 729}], "too short a service"),
        ([RIGHT | {"arrive": 129}], "too quick a trip"),
        ([RIGHT | {"battery": 94}], "more charge than it can have"),
        ([RIGHT | {"battery": 0}], "a flat battery"),
        ([RIGHT | {"arrive": 6 * HOUR - 599, "done": 6 * HOUR + 1}], "outside its hours"),
        ([CHARGE, CHARGE | {"robot": "uv_1", "arrive": 899, "done": 999}], "two robots on a bay"),
        (
            [RIGHT, RIGHT | {"robot": "mop_1", "arrive": 219, "done": 819, "battery": 90}],
            "in the lift",
        ),
    ],
)
def test_the_referee_sees_each_breach(rows, breach):
    assert Referee(JUDGED).breaches([RIGHT, CHARGE]) == []
    assert breach in " ".join(Referee(JUDGED).breaches(rows))


def test_robots_queue_for_the_lift_on_standby_and_a_trip_has_one_overhead():
    robots = {"count": 2, "speed": 2, "trip_overhead": 6, "battery": SLOW | {"standby": "10 h"}}
    areas = [room(name, 30, floor="first", level=10, service_time=0) for name in "ab"]
    rows, reports = run(site(areas, robots, **TWO_FLOORS, duration=230))
    assert [row["arrive"] for row in rows] == pytest.approx([6 + 5 + 90 + 15, 116 + 90])
    work = [row["done"] - row["arrive"] + 116 for row in rows]
    assert [row["battery"] for row in rows] == pytest.approx(
        [100 - work[0] / 108, 100 - work[1] / 108 - 90 / 360]
    )
    assert [one.odometer for one in reports if one.activity is Activity.RESTORING] == [40, 40]


@pytest.mark.parametrize("policy", PLANNERS)
def test_a_robot_comes_as_the_window_opens_and_charges_while_all_is_shut(policy):
    areas = [
        room(f"theatre_{n}", 50 + 5 * n, every="30 h", hours=["22:00-06:00"]) for n in range(6)
    ]
    document = site(
        areas,
        battery=SLOW | {"standby": "12 h"},
        start="2026-03-27 12:00",
        duration="3 d",
        timezone="Europe/Berlin",
    )
    rows, reports = run(document, policy)
    work = [row["arrive"] for row in rows if row["target"] != "bay"]
    # The third evening comes an hour sooner, since the clocks go forward.
    for opening in (10 * HOUR, 34 * HOUR, 57 * HOUR):
        assert min(time for time in work if time > opening - 10 * HOUR) == pytest.approx(
            opening, abs=1
        )
        assert [one.battery for one in reports if one.time < opening - 100][-1] > 94
    assert result_of(document, policy).time_critical == 0


@pytest.mark.parametrize("policy", PLANNERS)
def test_types_and_floors_decide_who_serves_what(policy):
    areas = [
        room(
            f"{floor}_{kind}_{n}",
            20 + 5 * n,
            floor=floor,
            types=[kind],
            every="1 h",
            service_time=200,
        )
        for floor in ("ground", "first")
        for kind in ("uv", "mop")
        for n in range(3)
    ]
    robots = [{"type": kind, "count": 2, "battery": {"drain": 0}} for kind in ("uv", "mop")]
    rows, _ = run(site(areas, robots, **TWO_FLOORS, duration="3 h"), policy)
    later = [row for row in rows if row["done"] > HOUR and row["target"] != "bay"]
    served = {(row["robot"], *row["target"].split("_")[:2]) for row in later}
    assert {(floor, kind) for _, floor, kind in served} == {
        (a["floor"], a["types"][0]) for a in areas
    }
    assert len(served) == 4
    assert all(robot.startswith(kind) for robot, _, kind in served)


@pytest.mark.parametrize("policy", [name for name in POLICIES if name != "mixed-portfolio"])
def test_robots_take_turns_at_a_station_that_charges_slowly(policy):
    points = [(x, y) for x in (-20, -7, 7, 20) for y in (-10, 10)]
    areas = [{"name": f"room_{n}", "x": x, "y": y, "every": 900} for n, (x, y) in enumerate(points)]
    battery = {"runtime": "2 h", "charge_time": "30 min"}
    robots = {"count": 2, "speed": 0.5, "service_time": 30, "battery": battery}
    document = {
        "duration": "4 h",
        "station": {"x": 0, "y": 0},
        "robots": robots,
        "areas": areas,
        "planner": QUICK_SEARCH,
    }
    charges = of(run(document, policy)[0], "station")
    overlap = sum(
        max(min(a["done"], b["done"]) - max(a["arrive"], b["arrive"]), 0)
        for a in charges
        for b in charges
        if a["robot"] < b["robot"]
    )
    assert len(charges) >= 3
    assert overlap < 0.15 * sum(row["done"] - row["arrive"] for row in charges)


@pytest.mark.parametrize("policy", PLANNERS)
@pytest.mark.parametrize("robots", [1, 2, 3])
def test_the_shared_lockstep_site_has_no_critical_time(shared, policy, robots):
    document = yaml.safe_load((shared / "inputs/lockstep_charging.yaml").read_text())
    document["robots"]["count"] = robots
    assert result_of(document, policy).time_critical == 0


def test_a_lone_robot_takes_partial_charges_unless_the_algorithm_is_as_printed():
    areas = [room(f"room_{n}", 10 * n + 10, every="1 h", service_time="5 min") for n in range(4)]
    rows, _ = run(document := site(areas))
    assert max(row["battery"] for row in of(rows, "bay")[3:]) < 100
    assert result_of(document).time_critical == 0
    printed = document | {"planner": {"as_printed": True}}
    assert {row["battery"] for row in of(run(printed)[0], "bay")} == {100}


def test_five_robots_that_one_bay_can_barely_keep_alive_never_run_flat():
    battery = {
        "runtime": "1 h",
        "charge_time": "1 h",
        "standby": "4.6 h",
        "reserve": 0,
        "margin": 0,
    }
    areas = [room(f"room_{n}", 30, 5 * n, every="30 min") for n in range(10)]
    rows, reports = run(document := site(areas, 5, battery))
    assert min(one.battery for one in reports) > 0
    assert {row["robot"] for row in of(rows, "bay") if row["done"] > 20 * HOUR} == {
        f"robot_{n + 1}" for n in range(5)
    }
    assert Referee(document).breaches(rows) == []


@pytest.mark.parametrize("policy", [*PLANNERS, "cyclic"])
def test_a_robot_goes_from_charger_to_charger_to_reach_a_far_area(policy):
    chargers = [{"name": f"bay_{n}", "x": 600 * n, "y": 0} for n in range(3)]
    areas = [
        room(name, x, 20, every="2 h", service_time=30) for name, x in (("near", 0), ("far", 1200))
    ]
    document = site(areas, battery={"drain": 0.1, "charge_rate": 1}, chargers=chargers)
    rows, _ = run(document, policy)
    assert {row["target"] for row in rows if row["done"] > 20 * HOUR} >= {"near", "bay_1", "far"}
    assert result_of(document, policy).time_critical == 0


def test_robots_with_far_docks_each_serve_their_own_end(shared):
    scenario = replace(load_scenario(shared / "inputs/far_docks.yaml"), duration=1500)
    scenario = replace(scenario, planner=replace(scenario.planner, budget=1000))
    assert [simulate(scenario, policy=policy).time_critical for policy in POLICIES] == [0] * len(
        POLICIES
    )


@pytest.mark.parametrize(
    "fault",
    [
        {"at": 0, "kind": "charger_down", "charger": "bay"},
        {"at": 1, "kind": "stops", "robot": "robot_1"},
        {"at": "1 h", "kind": "planner_down"},
        {"at": "1 h", "kind": "link_lost", "robot": "robot_2"},
    ],
    ids=lambda fault: fault["kind"],
)
def test_the_fleet_charges_through_a_fault(fault):
    chargers = [{"name": "bay", "x": 0, "y": 0}, {"name": "other", "x": 60, "y": 0}]
    areas = [room(f"room_{n}", 10, 5 * n) for n in range(5)]
    document = site(areas, 3, SLOW | {"standby": "24 h"}, chargers=chargers, faults=[fault])
    rows, reports = run(document)
    assert Referee(document).breaches(rows) == []
    assert min(one.battery for one in reports) > 15
    assert of([row for row in rows if row["done"] > 20 * HOUR], "bay", "other")
    assert result_of(document).time_critical == 0
    is_dead = fault["kind"] == "charger_down"
    assert {one.failed_chargers for one in reports} == ({(), (5,)} if is_dead else {()})
    assert not (is_dead and of(rows, "bay"))


@pytest.mark.slow
@pytest.mark.parametrize("policy", PLANNERS)
def test_the_hospital_keeps_every_room_safe_for_two_days(policy, tmp_path):
    document = yaml.safe_load((ROOT / "config/hospital.yaml").read_text())
    scenario = replace(load_scenario("hospital"), duration=48 * HOUR)
    result = simulate(scenario, policy=policy, out=tmp_path)
    assert Referee(document).breaches(read_visits(tmp_path / "visits.csv")) == []
    assert result.longest_critical < 300
    assert result.min_battery > 10
