"""A scenario as values. The defaults here are the defaults of the scenario file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from mr_star.model.faults import Fault
from mr_star.model.measuring import Quantity, Sensing, Truth
from mr_star.model.types import FULL, STATION, STATION_NAME, Floats, Point, Pose

FORMAT = 1
"""Version of the scenario file."""

CRISIS_REPAIRS = (
    "finish_cluster",
    "keep_home",
    "need_helper",
    "stay_put",
    "spare_helpers",
    "no_helpers",
)
"""Departures from Algorithm 1 that a scenario can ask for."""

LEAST_BUDGET, MOST_BUDGET = 1000, 10**9
"""With less work a decision than the least, `lookahead` would not even fill its routes."""

BUILT_IN_ATTRIBUTES = ("x", "y", "decay_rate", "level", "weight")


@dataclass(frozen=True)
class Area:
    """A place whose level decays. `extra` holds the scenario's own clustering columns.

    With no `threshold` of its own it has the scenario's. A simulation decays it at
    `true_rate`, if it has one.
    """

    name: str
    x: float
    y: float
    decay_rate: float
    level: float = FULL
    extra: Mapping[str, float] = field(default_factory=dict)
    threshold: float | None = None
    weight: float = 1.0
    true_rate: float | None = None

    @property
    def point(self) -> Point:
        """Where a robot stands to restore it."""
        return Point(self.x, self.y)

    def attribute(self, name: str) -> float:
        """The value of a clustering attribute."""
        return float(getattr(self, name)) if name in BUILT_IN_ATTRIBUTES else self.extra[name]


@dataclass(frozen=True)
class Battery:
    """Rates in percent per second, `reserve` in percent, `margin` as a share of travel."""

    drain: float = 0.1
    charge_rate: float = 25.0
    reserve: float = 20.0
    margin: float = 0.25


@dataclass(frozen=True)
class Robots:
    """The fleet. All robots are alike."""

    names: tuple[str, ...]
    speed: float = 1.0
    radius: float = 0.25
    restore_rate: float = 25.0
    service_time: float = 0.0
    battery: Battery = Battery()
    docks: Mapping[str, Pose] = field(default_factory=dict)


@dataclass(frozen=True)
class Surge:
    """From `start` until `end`, the named areas decay `factor` times as fast."""

    start: float
    end: float
    factor: float
    areas: tuple[str, ...]


@dataclass(frozen=True)
class Planner:
    """Settings of the policies. `attributes` maps each clustering attribute to its weight."""

    policy: str = "h-bfvg-cm"
    assignment: str = "hungarian"
    central_forecast: int = 3
    robot_forecast: int = 1
    discount: float = 0.75
    period: float = 5.0
    crisis_repairs: tuple[str, ...] = ()
    attributes: Mapping[str, float] = field(
        default_factory=lambda: {"x": 1.0, "y": 1.0, "decay_rate": 1.0}
    )
    budget: int = 100_000
    time_limit: float = 0.25
    heartbeat_timeout: float = 10.0


@dataclass(frozen=True)
class Scenario:
    """A site, its fleet and the settings of a run. `source` names it in messages."""

    station: Point
    robots: Robots
    areas: tuple[Area, ...]
    map: Path | None = None
    duration: float = 2100.0
    threshold: float = 50.0
    surges: tuple[Surge, ...] = ()
    planner: Planner = field(default_factory=Planner)
    source: str = field(default="scenario", compare=False)
    faults: tuple[Fault, ...] = ()
    sensing: Sensing | None = None
    truth: Truth = field(default_factory=Truth)
    quantity: Quantity | None = None
    places: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def thresholds(self) -> Floats:
        """The threshold of each area."""
        return np.array([area.threshold or self.threshold for area in self.areas], dtype=float)

    @cached_property
    def weights(self) -> Floats:
        """The weight of each area, scaled to a mean of 1."""
        mean = sum(area.weight for area in self.areas) / len(self.areas)
        return np.array([area.weight / mean for area in self.areas])

    def where(self, label: str) -> str:
        """The file and line of a key, or of an area by its label."""
        return self.places.get(label, self.source)

    def place_name(self, place: int) -> str:
        """The name of an area or of the station."""
        return STATION_NAME if place == STATION else self.areas[place].name

    def place_point(self, place: int) -> Point:
        """The position of an area or of the station."""
        return self.station if place == STATION else self.areas[place].point
