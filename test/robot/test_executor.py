import math
from dataclasses import replace
from itertools import pairwise

import pytest
from body import FixedJob
from rig import Rig
from support import TWO_ROOMS, make_site, station, write_map

from mr_star.model.events import Activity, Assignment
from mr_star.model.types import Point, Pose
from mr_star.policies.interface import Plan
from mr_star.robot.interface import Outcome
from mr_star.sim.navigation import Ending, Navigation

FIELD = [(20, 0), (20, 15), (-10, 10)]


def rooms(folder, points, picture=TWO_ROOMS, **keys):
    folder.mkdir(exist_ok=True)
    path = write_map(folder, picture)
    return make_site(points, map=str(path), station={"x": 3, "y": 3.5}, **keys)


def is_at_dock(rig, robot=0):
    return math.dist(rig.bodies[robot].robot.pose.point, (0, 0)) < 0.5


def test_it_restores_and_charges_through_random_aborts():
    rig = Rig(make_site(FIELD), abort_rate=0.3).go(1500)
    assert {visit.target for visit in rig.visits} == {0, 1, 2, station(rig.site)}
    assert rig.said("aborted with code 0")
    assert rig.lowest > 5


def test_rejections_are_retried_ever_more_slowly_and_blame_no_area():
    rig = Rig(make_site(FIELD))
    body, times = rig.bodies[0], []
    body.robot.paused, navigate = True, body.navigate
    body.navigate = lambda goal: times.append(rig.now) or navigate(goal)
    rig.go(200)
    gaps = [b - a for a, b in pairwise(times)]
    assert gaps[0] < 3.5
    assert gaps[3] >= 8
    assert len(set(gaps)) > 5
    body.robot.paused = False
    assert rig.go(100).restored()
    assert not rig.said("set aside")


def test_a_goal_that_never_finishes_is_cancelled_at_its_deadline():
    rig, stuck = Rig(make_site([(20, 0)]), stuck_timeout=1000), FixedJob(Outcome.PENDING)
    jobs, navigate = [stuck], rig.bodies[0].navigate
    rig.bodies[0].navigate = lambda goal: jobs.pop() if jobs else navigate(goal)
    assert not rig.go(119).restored()
    assert not stuck.cancelled
    assert rig.go(30).restored() == [0]
    assert stuck.cancelled


def test_success_away_from_the_area_restores_nothing(tmp_path):
    # In truth a crate stands on the area, 0.2 m over its edge.
    crate = TWO_ROOMS.replace("#..................#", "#...#..............#")
    truth = rooms(tmp_path / "truth", [(2, 2)], crate)
    rig = Rig(rooms(tmp_path, [(4.2, 3.5), (2, 2)]), truth).go(100)
    assert rig.said("succeeded, but the robot is 0.")
    assert set(rig.restored()) == {1}


def test_an_unreachable_area_is_set_aside_reported_and_tried_again(tmp_path):
    site = rooms(tmp_path, [(17, 3.5), (2, 2), (4, 5)])
    shut = TWO_ROOMS.replace("#..................#", "#.........#........#")
    rig = Rig(site, rooms(tmp_path / "truth", [(2, 2)], shut))
    rig.go(600, until=lambda: rig.said("a0 is set aside for 120 s: it cannot be reached"))
    assert rig.reports[0].set_aside == (0,)
    rig.visits.clear()
    assert set(rig.go(100).restored()) == {1, 2}
    rig.navigation.robots[0].floors = [site.floor]  # the door opens
    assert 0 in rig.go(200).restored()
    assert rig.reports[0].set_aside == ()


class Crossing:
    """Sends each of two robots to and fro through the corridor."""

    PLAN = Plan((Assignment(areas=(0, 2)), Assignment(areas=(1, 3))))

    def plan(self, state):
        return self.PLAN


@pytest.mark.parametrize("seed", range(10))
def test_robots_head_on_in_a_corridor_get_clear_again(tmp_path, seed):
    docks = {"robot_1": {"x": 3, "y": 3.5}, "robot_2": {"x": 17, "y": 3.5}}
    points = [(17, 5, {"level": 10}), (3, 5, {"level": 10}), (3, 2), (17, 2)]
    site = rooms(tmp_path, points, robots={"count": 2, "docks": docks})
    rig = Rig(site, seed=seed, policy=Crossing())
    rig.go(200, until=lambda: {0, 1} <= set(rig.restored()))
    assert rig.said("code 103")
    assert rig.said("backing out")
    assert not rig.said("set aside")
    assert {0, 1} <= set(rig.restored())


def test_a_robot_parked_at_the_mouth_of_a_corridor_leaves_no_path(tmp_path):
    site = rooms(tmp_path, [(2, 2)])
    endings = []
    for x in (14.4, 16):
        world = Navigation(
            site.floor, site.scenario.fleet * 2, [Pose(3, 3.5), Pose(x, 3.5)], seed=0
        )
        goal = world.send(world.robots[0], Point(18, 3.5))
        world.step(60)
        endings.append((goal.ending, goal.code))
    assert endings == [(Ending.ABORTED, 208), (Ending.SUCCEEDED, 0)]


@pytest.mark.parametrize("reading", [math.nan, 0.0, 85.0, -1.0, None])
def test_it_does_not_start_on_a_reading_it_cannot_trust(reading):
    rig = Rig(make_site(FIELD))
    rig.bodies[0].reading = lambda _: reading
    assert rig.go(60).reports[0].activity == Activity.STARTING
    assert [text.split()[0] for text in rig.executors[0].waiting_for()] == ["/battery"]
    assert is_at_dock(rig)


def test_a_gauge_of_0_to_100_works_with_its_scale():
    rig = Rig(make_site(FIELD), battery_scale=100)
    rig.bodies[0].reading = round
    assert rig.go(100).reports[0].battery == pytest.approx(90, abs=1)


@pytest.mark.parametrize("reading", [math.nan, None])
def test_it_goes_home_while_its_battery_is_silent(reading):
    rig = Rig(make_site(FIELD)).go(100)
    body = rig.bodies[0]
    working, body.reading = body.reading, lambda _: reading
    rig.go(35).visits.clear()
    assert not rig.go(200).visits
    assert is_at_dock(rig)
    assert rig.reports[0].fault.startswith("no usable battery reading on /battery")
    body.reading = working
    assert rig.go(100).restored()


def test_it_learns_a_slower_hungrier_body_and_survives_it():
    truth = make_site(robots={"count": 1, "speed": 0.5, "battery": {"drain": 0.2}})
    rig = Rig(make_site([(60, 0), (60, 30), (20, 50)]), truth).go(3000)
    assert rig.reports[0].speed == pytest.approx(0.5, rel=0.05)
    assert rig.reports[0].drain == pytest.approx(0.2, rel=0.05)
    assert rig.lowest > 0
    assert len(rig.restored()) > 10


def test_a_device_that_never_finishes_is_stopped_in_time_to_get_home():
    rig, job = Rig(make_site([(100, 0)]), goal_patience=5000), FixedJob(Outcome.PENDING)
    rig.bodies[0].restore = lambda *_: job
    rig.go(1200, until=lambda: rig.visits)
    assert job.cancelled
    assert [visit.target for visit in rig.visits] == [station(rig.site)]
    assert 0 < rig.lowest < 5


def test_a_failed_restoration_counts_for_nothing():
    rig = Rig(make_site(FIELD))
    outcome = {"a0": Outcome.FAILED}
    rig.bodies[0].restore = lambda area, *_: FixedJob(outcome.get(area, Outcome.SUCCEEDED))
    assert set(rig.go(300).restored()) == {1, 2}
    assert rig.said("a0 is set aside for 120 s: restoring went wrong")


def test_it_undocks_before_leaving_and_docks_to_charge():
    rig, calls = Rig(make_site(FIELD)), []
    body = rig.bodies[0]
    body.undock = lambda: calls.append("undock") or FixedJob(Outcome.SUCCEEDED)
    body.dock = lambda dock: calls.append("dock") or body.navigate(dock)
    rig.go(1000)
    assert calls == ["undock", "dock", "undock"]


def test_it_stays_on_its_dock_while_nav2_is_not_ready_to_undock():
    rig = Rig(make_site(FIELD))
    rig.bodies[0].undock = lambda: FixedJob(Outcome.REJECTED if rig.now < 20 else Outcome.FAILED)
    assert is_at_dock(rig.go(20))
    assert rig.go(40).restored()


def test_a_dead_charger_is_reported():
    rig = Rig(make_site(FIELD), make_site(robots={"count": 1, "battery": {"charge_rate": 1e-12}}))
    rig.bodies[0].charge, rig.bodies[0].reading = 15, lambda charge: round(charge) / 100
    assert rig.go(400).said("the battery does not rise on the dock")
    assert not rig.visits


def test_it_plans_from_where_it_really_starts_and_goes_home_after_the_run():
    rig = Rig(make_site([(20, 0), (-20, 0)]))
    rig.bodies[0].robot.pose = Pose(-18, 0)
    assert rig.go(10).restored() == [1]
    rig.tell(replace(rig.run, ended=True))
    rig.go(60)
    assert is_at_dock(rig)
    assert rig.restored() == [1]
