"""`truth: trips` makes each simulated trip take a random multiple of its planned time."""

import pytest
from support import ROOT, make_site

from mr_star import InputError, simulate
from mr_star.model.events import RobotStatus, Visit
from mr_star.model.types import Point, Pose
from mr_star.scenario.reader import parse_scenario
from mr_star.scenario.writer import scenario_text
from mr_star.sim.navigation import Ending, Navigation
from mr_star.sim.simulator import run_scenario

ENDS = [(100, 0), (-100, 0)]
ROBOT = {"count": 1, "battery": {"drain": 0.001}}


def shuttle(trips, **keys):
    planner = {"policy": "cyclic"}
    keys = {"robots": ROBOT, "duration": 20_000, **keys}
    return make_site(ENDS, planner=planner, truth={"trips": trips}, **keys)


def visits(site, seed=0):
    return [event for event in run_scenario(site, seed) if isinstance(event, Visit)]


@pytest.mark.parametrize("overhead", [0, 50])
def test_trips_fill_the_range_and_cost_their_real_time_but_no_more_metres(overhead):
    site = shuttle([0.9, 1.3], robots=ROBOT | {"trip_overhead": overhead})
    done = visits(site)
    factors = [(visit.arrive - visit.depart) / (200 + overhead) for visit in done[1:]]
    assert 0.9 <= min(factors) < 0.93
    assert 1.27 < max(factors) <= 1.3
    assert done[-1].battery == pytest.approx(100 - 0.001 * done[-1].time)
    reports = [event for event in run_scenario(site, 0) if isinstance(event, RobotStatus)]
    metres = next(report.odometer for report in reports if report.time == done[-1].time)
    assert metres == pytest.approx(200 * len(done) - 100)


def test_a_ride_in_a_lift_is_part_of_the_trip():
    lift = {"name": "l", "time": 60, "doors": {"a": {"x": 5, "y": 0}, "b": {"x": 5, "y": 0}}}
    keys = {"floors": {"a": {}, "b": {}}, "lifts": [lift], "truth": {"trips": [1.5, 1.5]}}
    first = visits(make_site([(15, 0, {"floor": "b"})], **keys))[0]
    assert first.arrive - first.depart == pytest.approx(1.5 * (15 + 60))


def test_the_seed_decides_the_trips_and_the_fleet_is_not_told():
    site = shuttle([0.9, 1.3], duration=2000)
    assert visits(site, 1) == visits(site, 1) != visits(site, 2)
    assert site.without_future.scenario.truth.trips == (1, 1)


def test_recording_a_run_changes_no_metric(tmp_path):
    scenario = shuttle([1.2, 2], duration=700).scenario
    assert simulate(scenario, out=tmp_path / "run") == simulate(scenario)


def test_the_stand_in_for_nav2_is_as_slow():
    navigation = Navigation.of_site(shuttle([2, 2]), [Pose(0, 0, 0)], 0)
    goal = navigation.send(navigation.robots[0], Point(100, 0))
    navigation.step(100)
    assert navigation.robots[0].pose.x == pytest.approx(50)
    navigation.step(100)
    assert goal.ending is Ending.SUCCEEDED


def test_the_key_is_written_only_if_it_is_used():
    text = scenario_text(shuttle([0.9, 1.3]).scenario)
    assert text.startswith("format: 2")
    assert parse_scenario(text, "", ROOT).truth.trips == (0.9, 1.3)
    assert "trips" not in scenario_text(make_site(truth={"drift": 1}).scenario)


@pytest.mark.parametrize(
    ("trips", "words"),
    [
        (1.3, "a list of two numbers"),
        ([0, 9, 1, 3], "a list of two numbers"),
        ([1.3, 0.9], r"write \[0.9, 1.3\]"),
        ([0, 1], "must be above 0.1"),
        ([90, 130], "must be at most 10"),
    ],
)
def test_a_bad_range_is_refused(trips, words):
    with pytest.raises(InputError, match=f"truth: trips: .*{words}"):
        shuttle(trips)
