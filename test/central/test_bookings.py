"""The planner's bookings of bays."""

from dataclasses import replace

from buildings import site_of

from mr_star.central.bookings import Bookings
from mr_star.model.events import Activity, RobotStatus, Turn
from mr_star.model.types import Point

NEAR, FAR = 1, 2
SITE = site_of(
    {
        "chargers": [{"name": "near", "x": 0, "y": 0}, {"name": "far", "x": 100, "y": 0}],
        "robots": {"count": 4, "battery": {"runtime": "3 h", "charge_time": "3 h"}},
        "areas": [{"name": "hall", "x": 10, "y": 0, "every": "4 h"}],
    }
)


def report(robot, battery, activity=Activity.WAITING, place=0, **fields):
    values = (0.0, robot, activity, place, 0.0, Point(10, 0), battery, 0.0, 1.0, 100 / 10800)
    return RobotStatus(*values, at_charger=place > 0, **fields)


def book(*reports, unheard=()):
    bookings = Bookings(SITE, [range(4)] * 4)
    heard = [one.robot for one in reports if one.robot not in unheard]
    bookings.update(0.0, {one.robot: one for one in reports}, heard, unheard)
    return {booking.robot: booking for booking in bookings.current}


def test_the_lowest_battery_gets_the_near_bay_and_the_next_is_sent_past_it():
    booked = book(report(0, 55), report(1, 52))
    assert (booked[1].charger, booked[0].charger) == (NEAR, FAR)


def test_full_robots_hold_no_bay_up_and_get_no_turn():
    assert {(b.charger, bool(b.turn)) for b in book(report(0, 99), report(1, 98)).values()} == {
        (NEAR, False)
    }


def test_one_robot_at_a_time_is_sent_early():
    booked = book(*(report(robot, 45 + robot) for robot in range(4)))
    assert [robot for robot, booking in booked.items() if booking.turn is Turn.NOW] == [0]


def test_a_bay_that_one_robot_found_dead_is_booked_for_none():
    booked = book(report(0, 90, failed_chargers=(NEAR,)), report(1, 30))
    assert {booking.charger for booking in booked.values()} == {FAR}


def test_a_silent_robot_on_a_bay_blocks_it():
    silent = report(0, 90, Activity.CHARGING, NEAR, bay=NEAR, holds_bay=True)
    booked = book(silent, report(1, 90), unheard=[0])
    assert {robot: booking.charger for robot, booking in booked.items()} == {1: FAR}


def test_a_booking_follows_a_robot_that_has_moved_next_to_another_bay():
    site = site_of(
        {
            "chargers": [{"name": "west", "x": 0, "y": 0}, {"name": "east", "x": 40, "y": 0}],
            "robots": {"count": 1},
            "areas": [{"name": f"at_{x}", "x": x, "y": 0, "every": 600} for x in (5, 22, 35)],
        }
    )
    bookings, booked = Bookings(site, [()]), []
    for area in range(3):
        bookings.update(area, {0: replace(report(0, 90), place=area)}, [0], [])
        booked.append(site.scenario.place_name(bookings.current[0].charger))
    assert booked == ["west", "west", "east"]
