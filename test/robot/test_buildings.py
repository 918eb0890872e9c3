"""Real robots' executors at bays, in lifts and at windows, with faults."""

import pytest
from building_rig import BuildingRig
from lossy_rig import PLANNER
from referee import Referee

from mr_star.model.events import Activity

BATTERY = {"runtime": "30 min", "charge_time": "5 min", "standby": "4 h"}


def building(robots=3, bays=1, lifts=1, **keys):
    """Two floors with two rooms each. Both bays are on the ground floor."""
    rooms = [("ground", 12, 8), ("ground", -12, 8), ("first", 12, 8), ("first", -12, 8)]
    return {
        "floors": {"ground": {}, "first": {}},
        "lifts": [
            {"name": name, "time": 20, "doors": {f: {"x": x, "y": 14} for f in ("ground", "first")}}
            for name, x in [("east", 0), ("west", -30)][:lifts]
        ],
        "chargers": [{"name": f"bay_{n}", "x": 20 * n, "y": 0} for n in range(bays)],
        "robots": {"count": robots, "battery": BATTERY},
        "areas": [
            {
                "name": f"{floor}_{n % 2}",
                "x": x,
                "y": y,
                "floor": floor,
                "every": 900,
                "service_time": 30,
            }
            for n, (floor, x, y) in enumerate(rooms)
        ],
        **keys,
    }


ROOMS = {"ground_0", "ground_1", "first_0", "first_1"}


def breaches(rig):
    return Referee(rig.document, slack=1.0, leeway=3.0).breaches(rig.rows)


@pytest.mark.parametrize(("loss", "delay"), [(0, 0), (0.05, 0.3)])
def test_robots_share_one_bay_and_one_lift(loss, delay):
    rig = BuildingRig(building(), loss=loss, delay=delay).set_charges(30, 30, 30).go(1800)
    assert rig.served(since=900) >= ROOMS
    assert {row["robot"] for row in rig.rows if row["target"] == "bay_0"} == set(
        rig.site.scenario.robot_names
    )
    assert (breaches(rig), rig.clashes, rig.warnings) == ([], 0, [])
    assert rig.lowest > 10


def test_without_the_planner_robots_still_take_turns_to_charge():
    rig = BuildingRig(building()).set_charges(40, 40, 40).go(10)
    rig.kill(PLANNER)
    rig.go(1800)
    assert rig.served(since=900) == ROOMS | {"bay_0"}
    assert (breaches(rig), rig.clashes) == ([], 0)
    assert rig.lowest > 10


def test_robots_that_have_never_heard_a_planner_keep_themselves_charged():
    rig = BuildingRig(building(robots=2)).set_charges(30, 50)
    rig.kill(PLANNER)
    rig.go(600)
    assert rig.served() == {"bay_0"}
    assert min(body.charge for body in rig.bodies) > 88


def test_a_robot_that_hears_nobody_finds_a_taken_bay_taken():
    rig = BuildingRig(building(robots=2)).set_charges(15, 15)
    rig.go(30, until=lambda: Activity.CHARGING in rig.activities)
    waiting = 1 - rig.activities.index(Activity.CHARGING)
    rig.cut.add(waiting)
    rig.executors[waiting] = rig._executor(waiting)  # it has forgotten who holds the bay
    rig.go(900)
    assert (breaches(rig), rig.clashes) == ([], 0)
    assert rig.lowest > 5


def test_a_dead_bay_is_reported_and_then_avoided_by_all():
    rig = BuildingRig(building(bays=2)).set_charges(35, 60, 80)
    rig.cut_power("bay_0")
    bay = rig.site.places.index["bay_0"]
    rig.go(600, until=lambda: any(one.failed_chargers for one in rig.reports.values()))
    assert [one.failed_chargers for one in rig.reports.values() if one.failed_chargers] == [(bay,)]
    rig.go(30)
    found = rig.now
    rig.go(
        1500,
        until=lambda: any(one.is_charging and one.place == bay for one in rig.reports.values()),
    )
    assert rig.now == found + 1500
    assert {booking.charger for booking in rig.planner.assignments.bookings} == {bay + 1}
    assert rig.served(since=found + 500) == ROOMS | {"bay_1"}
    assert rig.lowest > 10


def test_a_recalled_fleet_waits_beside_the_bay_and_keeps_charged():
    rig = BuildingRig(building()).go(200)
    for robot in rig.robots:
        rig.planner.liveness.set_order(robot, rig.planner.roster.standings[0].RECALLED)
    rig.go(2000)
    assert rig.served(since=400) == {"bay_0"}
    assert [body.robot.floor for body in rig.bodies] == [0, 0, 0]
    assert min(body.charge for body in rig.bodies) > 80
    assert rig.clashes == 0


def test_after_a_failed_ride_the_floor_is_known_and_another_lift_is_taken():
    rig = BuildingRig(building(robots=1, lifts=2))
    rig.bodies[0].failing_lifts["east"] = "ground"
    rig.go(500, until=lambda: rig.bodies[0].rides)
    assert "its ride in lift east was aborted (the doors stayed shut)" in rig.go(2).problems()
    rig.go(500)
    assert rig.bodies[0].rides[:2] == ["east", "west"]
    assert rig.served() >= ROOMS


def test_a_robot_that_has_lost_its_floor_stands_until_it_is_told():
    rig = BuildingRig(building(robots=1))
    body = rig.bodies[0]
    body.failing_lifts["east"] = ""
    rig.go(500, until=lambda: body.rides).go(2)
    place = body.point
    assert rig.go(200).reports[0].fault.startswith("the robot does not know its floor")
    assert (body.point, rig.availability()) == (place, "FAULTED")
    rig.executors[0].see_floor("roof")
    assert "there is no floor 'roof'" in rig.go(1).problems()
    body.failing_lifts.clear()
    rig.executors[0].see_floor("ground")
    assert rig.go(900).served() >= ROOMS


def test_a_restart_keeps_the_floor_unless_it_came_during_a_ride():
    rig = BuildingRig(building(robots=1))
    rig.go(600, until=lambda: rig.served() & {"first_0", "first_1"})
    rig.kill(0)
    rig.restart(0)
    assert rig.executors[0].known_floor == "first"
    rig.go(900, until=lambda: rig.executors[0].known_floor is None).go(4)
    rig.kill(0)
    rig.restart(0)
    assert "its node was stopped during a ride" in rig.go(10).problems()


def test_a_robot_that_starts_far_from_its_charger_does_not_guess_its_floor():
    rig = BuildingRig(building(robots=1))
    rig.bodies[0].carry_to((12, 8))
    assert "it did not start beside bay_0" in rig.go(20).problems()
    assert not rig.rows


def test_a_pause_lets_a_ride_end_and_gives_up_a_place_in_the_queue():
    rig = BuildingRig(building(robots=1))
    rig.go(500, until=lambda: rig.bodies[0].rides)
    rig.paused = True
    rig.go(100)
    assert (rig.executors[0].known_floor, rig.bodies[0].point) == ("first", (0, 14))
    assert (rig.reports[0].lift, rig.reports[0].activity) == (None, Activity.WAITING)


def test_a_robot_comes_as_the_window_opens_with_the_heading_and_stops_as_it_shuts():
    room = {"name": "theatre", "x": 30, "y": 0, "yaw": 1.5, "every": 600, "service_time": 50}
    rig = BuildingRig(building(robots=1, areas=[room | {"hours": ["00:05-00:09"]}]))
    goals, navigate = [], rig.bodies[0].navigate
    rig.bodies[0].navigate = lambda pose: goals.append(pose) or navigate(pose)
    rig.go(900)
    visits = [row for row in rig.rows if row["target"] == "theatre"]
    assert 300 <= visits[0]["arrive"] < 305
    assert (30, 0, 1.5) in goals
    assert breaches(rig) == []
    assert abs(goals[-1][0]) < 3  # it waits by the bay, and not in a room that is shut


def test_robots_spread_over_a_row_of_bays_from_one_queue():
    row = [{"name": f"bay_{n}", "x": 1.5 * n, "y": 0} for n in range(3)]
    rig = BuildingRig(building(robots=5, chargers=row)).set_charges(*[24] * 5).go(900)
    assert rig.served() == ROOMS | {"bay_0", "bay_1", "bay_2"}
    assert (breaches(rig), rig.clashes, rig.warnings) == ([], 0, [])
    assert min(body.charge for body in rig.bodies) > 30
