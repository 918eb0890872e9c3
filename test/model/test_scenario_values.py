"""What a scenario tells the code that runs on it."""

import math
from dataclasses import replace

import pytest
from support import make_site

from mr_star.model.fleet_size import with_fleet_size
from mr_star.model.measuring import Quantity, Sensing, Truth
from mr_star.model.places import Place, PlaceKind, PlaceTable
from mr_star.model.types import Point, Pose

POINTS = [(10, 0, {"threshold": 30, "weight": 4}), (0, 20, {"level": 70, "true_rate": 0.01})]
DOCKS = {"ann": {"x": 3, "y": 4}, "robot_4": {"x": 5, "y": 6}}
FAULTS = [
    {"at": 1, "kind": "stuck", "robot": "ann"},
    {"at": 2, "kind": "stuck", "robot": "robot_4"},
    {"at": 3, "kind": "planner_down", "until": 9},
]


@pytest.fixture(scope="module")
def scenario():
    return make_site(
        POINTS,
        robots={"names": ["ann", "bob", "robot_4"], "docks": DOCKS},
        threshold=60,
        faults=FAULTS,
        surges=[{"start": 0, "end": 9, "factor": 2, "areas": ["a0"]}],
        sensing={},
        truth={"rate_error": 2},
    ).scenario


def test_an_area_can_have_its_own_threshold_and_weights_have_a_mean_of_1(scenario):
    assert scenario.thresholds.tolist() == [30, 60]
    assert scenario.weights == pytest.approx([1.6, 0.4])


def test_an_area_is_clustered_by_its_own_keys_or_by_extra_columns(scenario):
    area = replace(scenario.areas[1], extra={"wing": 7.0})
    names = ("x", "y", "decay_rate", "level", "weight", "wing")
    assert list(map(area.attribute, names)) == [0, 20, 0.002, 70, 1, 7]


def test_a_dock_replaces_the_station_for_its_own_robot_alone(scenario):
    assert [scenario.goal_of(robot, 2) for robot in range(3)] == [(3, 4), (0, 0), (5, 6)]
    assert [scenario.goal_of(0, area) for area in range(2)] == [(10, 0), (0, 20)]


def test_a_fleet_knows_all_of_a_scenario_but_its_future(scenario):
    known = scenario.without_future()
    assert (known.surges, known.faults, known.truth, known.duration) == ((), (), Truth(), math.inf)
    assert known.areas == (scenario.areas[0], replace(scenario.areas[1], true_rate=None))
    assert (known.robots, known.sensing) == (scenario.robots, scenario.sensing)


def test_a_smaller_fleet_keeps_the_first_robots_with_their_docks_and_faults(scenario):
    smaller = with_fleet_size(scenario, 2)
    assert smaller.robot_names == ("ann", "bob")
    assert smaller.robots.docks == {"ann": Pose(3, 4, 0)}
    assert [fault.at for fault in smaller.faults] == [1, 3]


def test_a_larger_fleet_is_numbered_on_past_the_names_in_use(scenario):
    assert with_fleet_size(scenario, 5).robot_names[2:] == ("robot_4", "robot_5", "robot_6")
    for size in (2, 3):
        numbered = with_fleet_size(with_fleet_size(scenario, size - 1), size)
        assert numbered.robot_names[-1] == f"robot_{size}"
    assert with_fleet_size(scenario, 3) == with_fleet_size(scenario, None) == scenario


def test_scenarios_are_equal_wherever_they_were_written(scenario):
    moved = replace(scenario, source="other.yaml", places={"planner": "other.yaml:7"})
    assert moved == scenario
    assert (moved.where("planner"), moved.where("robots")) == ("other.yaml:7", "other.yaml")


def test_places_are_numbered_with_the_areas_first():
    areas = [Place(name, PlaceKind.AREA, Point(1, 2)) for name in ("hall", "lab")]
    chargers = [Place(name, PlaceKind.CHARGER, Point(3, 4)) for name in ("east", "west")]
    table = PlaceTable(areas, chargers)
    assert (len(table), list(table), table[2].floor) == (4, areas + chargers, 0)
    assert table.index == {"hall": 0, "lab": 1, "east": 2, "west": 3}
    assert table.areas.tolist() == list(filter(table.is_area, range(4))) == [0, 1]
    assert table.chargers.tolist() == list(filter(table.is_charger, range(4))) == [2, 3]


@pytest.mark.parametrize(("to", "degrees"), [((5, 8), 45), ((2, 9), 90), ((-1, 2), -135)])
def test_a_bearing_is_anticlockwise_from_the_x_axis(to, degrees):
    assert math.degrees(Point(2, 5).bearing(Point(*to))) == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("quantity", "value", "level"), [(Quantity(400, 2400), 910, 74.5), (Quantity(22, 6), 11, 31.25)]
)
def test_a_quantity_that_grows_or_falls_maps_to_levels_and_back(quantity, value, level):
    assert quantity.level(value) == pytest.approx(level)
    assert quantity.value(level) == pytest.approx(value)


def test_noise_is_in_the_quantitys_unit_or_else_2_levels():
    assert Sensing().level_noise(Quantity(22, 6)) == 2
    assert Sensing(noise=4).level_noise(Quantity(22, 6)) == pytest.approx(25)
    assert Sensing(noise=4).level_noise(None) == pytest.approx(4)
    assert Sensing(noise=0).level_noise(None) == 0
