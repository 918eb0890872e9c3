"""Makes random sites that a few robots can keep safe, for the suite on fleet size."""

import math
from dataclasses import replace

import numpy as np

from mr_star.experiments.instances import PAPER_RATES, OnMap, OpenField
from mr_star.experiments.trials import Case
from mr_star.model.robots import Battery, RobotType
from mr_star.model.scenario import Area, Scenario
from mr_star.model.types import FULL, Floats, Point
from mr_star.resources import share_dir

_ENDLESS = Battery(drain=0.0)
_QUADRUPED = Battery(drain=FULL / 5400, charge_rate=FULL / 7200)


def fleet_cases() -> tuple[Case, ...]:
    """Returns the families of sites. Each site is written with one robot."""
    return (
        Case("equal rates", _equal_rates),
        Case("wide rates", _wide_rates),
        Case("field 24", _field_24),
        Case("field 64", _field_64),
        Case("slow charging", _slow_charging),
    )


def _equal_rates(trial: int) -> Scenario:
    """Returns 50 areas with no battery, of which half are in three clusters."""
    chance = np.random.default_rng([50, trial])
    points, centres = chance.uniform(-250, 250, (50, 2)), chance.uniform(-200, 200, (3, 2))
    points[::2] = centres[chance.integers(3, size=25)] + chance.normal(0, 25, (25, 2))
    return _without_battery(points, np.full(50, 600.0), 12_000)


def _wide_rates(trial: int) -> Scenario:
    """Returns 32 areas with no battery, whose lives differ by up to 8 times."""
    chance = np.random.default_rng([32, trial])
    points = chance.uniform(-250, 250, (32, 2))
    return _without_battery(points, 450 * 8 ** chance.random(32), 14_000)


def _field_24(trial: int) -> Scenario:
    return _slower_field(OpenField(4, 24), 3, trial)


def _field_64(trial: int) -> Scenario:
    return _slower_field(OpenField(8, 64), 2, trial)


def _slow_charging(trial: int) -> Scenario:
    """Returns 36 rooms of the office map, which take 2 minutes and last from 40 to 80."""
    office = OnMap(share_dir() / "maps" / "office.yaml", 1.0)(trial)
    lives = np.random.default_rng([36, trial]).uniform(2400, 4800, len(office.areas))
    areas = (
        replace(a, decay_rate=_rate(life)) for a, life in zip(office.areas, lives, strict=True)
    )
    robots = replace(office.robots, names=("robot_1",), service_time=120.0, battery=_QUADRUPED)
    return replace(office, areas=tuple(areas), robots=robots, duration=60_000)


def _without_battery(points: Floats, lives: Floats, duration: float) -> Scenario:
    areas = (
        Area(f"area_{number}", x, y, _rate(life))
        for number, ((x, y), life) in enumerate(zip(points.tolist(), lives, strict=True), 1)
    )
    robots = RobotType(("robot_1",), battery=_ENDLESS)
    return Scenario(Point(0.0, 0.0), robots, tuple(areas), duration=duration)


def _slower_field(field: OpenField, times: float, trial: int) -> Scenario:
    rates = tuple((low / times, high / times) for low, high in PAPER_RATES)
    scenario = replace(field, rates=rates)(trial)
    robots = replace(scenario.robots, names=("robot_1",))
    return replace(scenario, robots=robots, duration=7000 * times)


def _rate(life: float) -> float:
    return math.log(2) / float(life)
