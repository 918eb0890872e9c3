"""Messages to events."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from mr_star.analysis.messages.topics import seconds
from mr_star.analysis.metrics import RUN_FORMAT
from mr_star.errors import InputError
from mr_star.model import events as ev
from mr_star.model.fields import suggestion
from mr_star.model.measuring import LEVEL, Reading
from mr_star.model.scenario import Scenario
from mr_star.model.scenario_file import parse_scenario
from mr_star.model.types import FULL, STATION, STATION_NAME, Floats, Point

_LARGEST = 1e15
"""No real figure is larger, and sums and squares of smaller ones stay finite."""
_MOST_COUNT = 2**62


class Decoder:
    """Reads the messages of one scenario, and raises `InputError` for one that does not fit it."""

    def __init__(self, scenario: Scenario) -> None:
        self._robots = {name: i for i, name in enumerate(scenario.robots.names)}
        self._areas = {area.name: i for i, area in enumerate(scenario.areas)}
        self._quantity = scenario.quantity or LEVEL
        self._places = self._areas | {STATION_NAME: STATION}
        self._readers: dict[type[ev.Event], Callable[[Any], ev.Event]] = {
            ev.Run: decode_run,
            ev.AreaLevels: self._levels,
            ev.RobotStatus: self._status,
            ev.Visit: self._visit,
            ev.Assignments: self._assignments,
            ev.Crisis: self._crisis,
            ev.Roster: self._roster,
            ev.Estimates: lambda message: ev.Estimates(self._levels(message)),
        }

    def decode(self, kind: type[ev.Event], message: Any) -> ev.Event:
        """The event in a message from the topic of `kind`."""
        event = self._readers[kind](message)
        if event.time < 0:
            raise InputError(f"its time, {event.time:g} s, is negative")
        return event

    def reading(self, message: Any, now: float) -> Reading:
        """A `Reading`. One without a stamp was taken `now`."""
        if not abs(message.value) < _LARGEST or seconds(message.stamp) < 0:
            raise InputError(f"the reading of '{message.area}' has no usable value or time")
        level = self._quantity.level(message.value)
        return Reading(seconds(message.stamp) or now, self.area(message.area), level)

    def area(self, name: str) -> int:
        """The index of an area."""
        return _index(self._areas, name, "area")

    def robot(self, name: str) -> int:
        """The index of a robot."""
        return _index(self._robots, name, "robot")

    def _place(self, name: str) -> int:
        return _index(self._places, name, "area")

    def _indices(self, names: Iterable[str]) -> tuple[int, ...]:
        return tuple(map(self.area, names))

    def _levels(self, message: Any) -> ev.AreaLevels:
        levels, rates = np.array(message.levels, float), np.array(message.rates, float)
        if list(message.names) != list(self._areas) or not len(levels) == len(rates) == len(
            self._areas
        ):
            raise InputError("its areas are not those of this node's scenario")
        return checked_levels(seconds(message.stamp), levels, rates)

    def _status(self, message: Any) -> ev.RobotStatus:
        if message.activity > max(ev.Activity):
            raise InputError(f"{message.activity} is no activity")
        status = ev.RobotStatus(
            time=seconds(message.stamp),
            robot=self.robot(message.robot),
            activity=ev.Activity(message.activity),
            place=self._place(message.place),
            eta=seconds(message.eta),
            position=Point(message.position.x, message.position.y),
            battery=message.battery,
            odometer=message.odometer,
            speed=message.speed,
            drain=message.drain,
            version=message.version,
            restored=self.area(message.restored) if message.restored else None,
            restored_at=seconds(message.restored_at),
            set_aside=self._indices(message.set_aside),
            stops_taken=message.stops_taken,
        )
        return checked_status(status)

    def _visit(self, message: Any) -> ev.Visit:
        times = [0, *map(seconds, (message.depart, message.arrive, message.stamp))]
        if times != sorted(times) or not 0 <= message.battery <= FULL:
            raise InputError(f"the visit of '{message.robot}' has a value out of range")
        return ev.Visit(
            time=seconds(message.stamp),
            robot=self.robot(message.robot),
            target=self._place(message.target),
            depart=seconds(message.depart),
            arrive=seconds(message.arrive),
            battery=message.battery,
        )

    def _assignments(self, message: Any) -> ev.Assignments:
        if max([message.version, *(work.route_start for work in message.robots)]) >= _MOST_COUNT:
            raise InputError("its version, or the start of a route, is absurd")
        robots = [ev.Assignment()] * len(self._robots)
        for work in message.robots:
            robots[self.robot(work.robot)] = ev.Assignment(
                home=self._indices(work.home),
                areas=self._indices(work.areas),
                awaited=self._indices(work.awaited),
                surge=work.surge,
                route=tuple(map(self._place, work.route)) if work.routed else None,
                route_start=work.route_start,
                fallback=seconds(work.fallback),
            )
        return ev.Assignments(seconds(message.stamp), message.version, tuple(robots))

    def _roster(self, message: Any) -> ev.Roster:
        standings = [int(standing) for standing in message.standings]
        if list(message.robots) != list(self._robots) or len(standings) != len(self._robots):
            raise InputError("its robots are not those of this node's scenario")
        if max(standings) > max(ev.Standing):
            raise InputError(f"{max(standings)} is no standing")
        return ev.Roster(
            seconds(message.stamp),
            tuple(map(ev.Standing, standings)),
            message.paused,
            self._indices(message.closed),
        )

    def _crisis(self, message: Any) -> ev.Crisis:
        return ev.Crisis(
            time=seconds(message.stamp),
            number=message.number,
            declared=seconds(message.declared),
            overloaded=tuple(map(self.robot, message.overloaded)),
            clusters=tuple(
                ev.SurgeCluster(self.robot(c.robot), self._indices(c.areas), c.released)
                for c in message.clusters
            ),
        )


def checked_levels(time: float, levels: Floats, rates: Floats) -> ev.AreaLevels:
    """The event, if its figures are possible."""
    low, high = np.minimum.reduce, np.maximum.reduce  # which give NaN if there is one
    if not (
        0 <= low(levels) <= high(levels) <= FULL and 1e-30 < low(rates) <= high(rates) < _LARGEST
    ):
        raise InputError("a level is outside 0 to 100, or a rate is not above 0")
    return ev.AreaLevels(time, levels, rates)


def checked_status(status: ev.RobotStatus) -> ev.RobotStatus:
    """The same for a robot's report."""
    x, y = status.position
    if not (
        (0 <= status.battery <= FULL or status.activity == ev.Activity.STARTING)
        and abs(x) + abs(y) + abs(status.odometer) + status.speed + status.drain < _LARGEST
        and status.speed > 1e-15
        and status.drain >= 0
        and status.version + status.stops_taken < _MOST_COUNT
        and 0 <= status.restored_at <= status.time
    ):
        raise InputError("a robot's report has a value out of range")
    return status


def decode_run(message: Any) -> ev.Run:
    """The event in a `Run` message, which brings its own scenario."""
    if message.format > RUN_FORMAT:
        raise InputError(f"the run has format {message.format}; this release reads {RUN_FORMAT}")
    if not (message.duration > 0 and 0 <= seconds(message.start) <= seconds(message.stamp)):
        raise InputError("the run's start or duration is absurd")
    return ev.Run(
        time=seconds(message.stamp),
        start=seconds(message.start),
        duration=message.duration,
        seed=message.seed,
        scenario=parse_scenario(message.scenario, "the run's scenario", None),
        ended=message.ended,
    )


def _index(known: Mapping[str, int], name: str, kind: str) -> int:
    if name not in known:
        raise InputError(f"there is no {kind} '{name}' in the scenario{suggestion(name, known)}")
    return known[name]
