"""A run is a stream of these events. Metrics, `visits.csv`, bags and ROS topics derive from it.

Robots and areas are indices into the scenario. Times are seconds on the run's clock.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

from mr_star.model.decay import decayed
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, STATION, Floats, Point


@dataclass(frozen=True)
class Run:
    """A run began at `start`. It is sent again with `ended` set, and `time` as its end.

    `duration` is infinite for a run without an end.
    """

    time: float
    start: float
    duration: float
    seed: int
    scenario: Scenario
    ended: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class AreaLevels:
    """Every level and rate at `time`. They hold, decaying, until the next such event."""

    time: float
    levels: Floats
    rates: Floats

    def at(self, time: float) -> Floats:
        """The levels at a later time."""
        if time <= self.time:
            return self.levels
        return decayed(self.levels, self.rates, time - self.time)

    def level_of(self, area: int, time: float) -> float:
        """One of the levels that `at` gives."""
        seconds = max(time - self.time, 0.0)
        return float(self.levels[area]) * math.exp(-float(self.rates[area]) * seconds)

    def with_restored(self, area: int, time: float) -> "AreaLevels":
        """The levels knowing that `area` was restored at `time`. Old news changes nothing."""
        now = max(time, self.time)
        levels = self.at(now).copy()
        levels[area] = max(levels[area], FULL * math.exp(-self.rates[area] * (now - time)))
        return AreaLevels(now, levels, self.rates)


@dataclass(frozen=True, slots=True, eq=False)
class Estimates:
    """What measured mode believes of the areas. Planner and robots go by it."""

    areas: AreaLevels

    @property
    def time(self) -> float:
        """When it held."""
        return self.areas.time


class Activity(IntEnum):
    """What a robot is doing."""

    STARTING = 0
    WAITING = 1
    TRAVELLING = 2
    RESTORING = 3
    CHARGING = 4
    STUCK = 5

    @property
    def drains(self) -> bool:
        """Whether it uses the battery."""
        return self in _DRAINING


_DRAINING = frozenset((Activity.TRAVELLING, Activity.RESTORING))


@dataclass(slots=True)  # freezing would cost a tenth of a simulated run
class RobotStatus:
    """A robot's report of itself.

    `place` is where its visit goes, or else where it stands, and `eta` is when it will be there.
    `version` is that of the last `Assignments` it took. `restored` is the last area it restored,
    at `restored_at`. `stops_taken` counts the stops of routes that it has set off for or skipped.
    """

    time: float
    robot: int
    activity: Activity
    place: int
    eta: float
    position: Point
    battery: float
    odometer: float
    speed: float
    drain: float
    version: int = 0
    restored: int | None = None
    restored_at: float = 0.0
    set_aside: tuple[int, ...] = ()
    stops_taken: int = 0

    @property
    def serving(self) -> int | None:
        """The area it is driving to or restoring."""
        return self.place if self.place != STATION and self.activity.drains else None

    @property
    def is_charging(self) -> bool:
        """Whether it is on a visit to the station."""
        return self.place == STATION and self.activity in (Activity.TRAVELLING, Activity.CHARGING)

    @property
    def gist(self) -> tuple[object, ...]:
        """The part whose change is news to the planner."""
        counts = self.version, self.stops_taken
        return self.activity, self.place, self.restored_at, self.set_aside, counts

    def battery_at(self, time: float) -> float:
        """Its battery a little after this report."""
        used = self.drain * max(time - self.time, 0.0) if self.activity.drains else 0.0
        return max(self.battery - used, 0.0)


@dataclass(frozen=True, slots=True)
class Visit:
    """A completed restoration or charge. `battery` is the charge at `time`, when it was done."""

    time: float
    robot: int
    target: int
    depart: float
    arrive: float
    battery: float


@dataclass(frozen=True, slots=True)
class Assignment:
    """One robot's work: it runs BFVG on `areas`, or follows `route` if there is one.

    `home` is its jurisdiction, and `surge` says that `areas` is a surge cluster. `awaited` areas
    will join `areas` once the robot that had them lets go. The route's first stop is the one the
    robot takes when its `stops_taken` is `route_start`. A robot at the end of its route waits;
    but if it has `areas`, it runs BFVG on them from the time `fallback`.
    """

    home: tuple[int, ...] = ()
    areas: tuple[int, ...] = ()
    awaited: tuple[int, ...] = ()
    surge: bool = False
    route: tuple[int, ...] | None = None
    route_start: int = 0
    fallback: float = 0.0


@dataclass(frozen=True, slots=True)
class Assignments:
    """The work of every robot, in the scenario's order. A higher version replaces a lower."""

    time: float
    version: int
    robots: tuple[Assignment, ...]


@dataclass(frozen=True, slots=True)
class SurgeCluster:
    """Areas locked to one robot until it is released."""

    robot: int
    areas: tuple[int, ...]
    released: bool = False


@dataclass(frozen=True, slots=True)
class Crisis:
    """The state of a crisis: sent when it is declared and at each release.

    Crises are numbered from 1. `overloaded` lists the home robots of the highly urgent
    jurisdictions.
    """

    time: float
    number: int
    declared: float
    overloaded: tuple[int, ...]
    clusters: tuple[SurgeCluster, ...]

    @property
    def active(self) -> bool:
        """False once every surge robot is released, when the crisis is mitigated."""
        return not all(cluster.released for cluster in self.clusters)


class Standing(IntEnum):
    """Whether a robot has a share of the work, or why not."""

    ACTIVE = 0
    ABSENT = 1
    SILENT = 2
    STUCK = 3
    RECALLED = 4
    RETIRED = 5


@dataclass(frozen=True, slots=True)
class Roster:
    """Each robot's standing, and the operator's orders. Until the first, all robots are active.

    A live planner repeats it as its heartbeat.
    """

    time: float
    standings: tuple[Standing, ...]
    paused: bool = False
    closed: tuple[int, ...] = ()


Event = Run | AreaLevels | Estimates | RobotStatus | Visit | Assignments | Crisis | Roster
