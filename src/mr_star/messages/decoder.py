"""Turns messages into events, and refuses those whose values are impossible."""

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from mr_star.errors import InputError
from mr_star.messages.declarations import SentField, sent_fields
from mr_star.messages.topics import BAG_FORMAT, seconds
from mr_star.model import events as ev
from mr_star.model.alarms import listed
from mr_star.model.hours import zone_of
from mr_star.model.measuring import LEVEL, Reading
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, Floats, Point
from mr_star.scenario.fields import suggestion
from mr_star.scenario.reader import parse_scenario

Converter = Callable[[Any], Any]
_Kind = TypeVar("_Kind")

_LARGEST = 1e15
"""No real figure is larger, and sums and squares of smaller ones stay finite."""
_MOST_COUNT = 2**62
_LAST_UNIX_TIME = 1e11
_ABSENT = object()


class OtherScenarioError(InputError):
    """A message names areas or robots that the scenario does not have."""


class FieldReader:
    """Reads the declared fields of any event. `names` turns each kind of name into an index."""

    def __init__(self, names: Mapping[ev.SentAs, Converter]) -> None:
        self._by_form: dict[Any, Converter] = {
            ev.SentAs.STAMP: seconds,
            Point: lambda point: Point(point.x, point.y),
            Floats: lambda values: np.array(values, float),
            Scenario: lambda text: parse_scenario(text, "the run's scenario", None),
            **names,
        }
        self._converters: Callable[[type], list[tuple[SentField, Converter]]]
        self._converters = cache(self._find_converters)

    def read(self, kind: type[_Kind], message: Any, /, **values: Any) -> _Kind:
        """Returns a `kind` with the given values, and with the message's for its other fields.

        A field that the message lacks, as one from an earlier release may, takes its default.
        """
        for field, convert in self._converters(kind):
            if field.attribute in values:
                continue
            if (sent := getattr(message, field.name, _ABSENT)) is not _ABSENT:
                values[field.attribute] = convert(sent)
            elif not field.has_default:
                raise InputError(f"it has no field '{field.name}'")
        return kind(**values)

    def converter(self, field: SentField) -> Converter:
        """Returns the function that turns a message's value of a field into the event's."""
        convert: Converter
        if field.is_nested:
            convert = partial(self.read, field.form)
        elif field.is_enum:
            convert = partial(_member, field.form)
        else:
            convert = self._by_form.get(field.form, field.form)
        whole = (lambda items: tuple(map(convert, items))) if field.is_list else convert
        return (lambda sent: whole(sent) if len(sent) else None) if field.is_optional else whole

    def _find_converters(self, kind: type) -> list[tuple[SentField, Converter]]:
        return [(field, self.converter(field)) for field in sent_fields(kind)]


class Decoder:
    """Reads the messages of one scenario, and raises `InputError` for one that does not fit it."""

    def __init__(self, scenario: Scenario) -> None:
        self.places = scenario.place_table
        self._robots = {name: i for i, name in enumerate(scenario.robot_names)}
        self._areas = {area.name: i for i, area in enumerate(scenario.areas)}
        self._quantity = scenario.quantity or LEVEL
        self.fields = FieldReader(
            {
                ev.SentAs.ROBOT_NAME: self.robot,
                ev.SentAs.AREA_NAME: self.area,
                ev.SentAs.PLACE_NAME: self._place,
                ev.SentAs.FLOOR_NAME: _numbering("floor", scenario.floor_names),
                ev.SentAs.LIFT_NAME: _numbering("lift", [lift.name for lift in scenario.lifts]),
            }
        )
        self._readers: dict[type[ev.Event], Callable[[Any], ev.Event]] = {
            ev.Run: decode_run,
            ev.AreaLevels: self._levels,
            ev.RobotStatus: self._status,
            ev.Visit: self._visit,
            ev.Assignments: self._assignments,
            ev.Crisis: partial(self.fields.read, ev.Crisis),
            ev.Roster: self._roster,
            ev.Estimates: lambda message: ev.Estimates(self._levels(message)),
        }

    def decode(self, kind: type[ev.Event], message: Any) -> ev.Event:
        """Returns the event in a message from the topic of `kind`."""
        event = self._readers[kind](message)
        if event.time < 0:
            raise InputError(f"its time, {event.time:g} s, is negative")
        return event

    def reading(self, message: Any, now: float) -> Reading:
        """Returns the reading in a `Reading` message. One without a stamp was taken `now`."""
        if not abs(message.value) < _LARGEST or seconds(message.stamp) < 0:
            raise InputError(f"the reading of '{message.area}' has no usable value or time")
        level = self._quantity.level(message.value)
        return Reading(seconds(message.stamp) or now, self.area(message.area), level)

    def area(self, name: str) -> int:
        """Returns the index of an area."""
        if name not in self._areas:
            raise _unknown("area", name, self._areas)
        return self._areas[name]

    def robot(self, name: str) -> int:
        """Returns the index of a robot."""
        if name not in self._robots:
            raise _unknown("robot", name, self._robots)
        return self._robots[name]

    def _place(self, name: str) -> int:
        if name not in self.places.index:
            raise _unknown("area", name, self.places.index)
        return self.places.index[name]

    def _levels(self, message: Any) -> ev.AreaLevels:
        counts = {len(message.levels), len(message.rates)}
        if list(message.names) != list(self._areas) or counts != {len(self._areas)}:
            raise _other_names("areas", message.names, self._areas)
        return checked_levels(self.fields.read(ev.AreaLevels, message))

    def _status(self, message: Any) -> ev.RobotStatus:
        at_charger = self.places.is_charger(self._place(message.place))
        return checked_status(self.fields.read(ev.RobotStatus, message, at_charger=at_charger))

    def _visit(self, message: Any) -> ev.Visit:
        visit = self.fields.read(ev.Visit, message)
        if not (0 <= visit.depart <= visit.arrive <= visit.time and 0 <= visit.battery <= FULL):
            raise InputError(f"the visit of '{message.robot}' has a value out of range")
        return visit

    def _assignments(self, message: Any) -> ev.Assignments:
        robots = [ev.Assignment()] * len(self._robots)
        for work in message.robots:
            route = tuple(map(self._place, work.route)) if work.routed else None
            robots[self.robot(work.robot)] = self.fields.read(ev.Assignment, work, route=route)
        event = self.fields.read(ev.Assignments, message, robots=tuple(robots))
        if max([event.version, *(work.route_start for work in robots)]) >= _MOST_COUNT:
            raise InputError("its version, or the start of a route, is absurd")
        return event

    def _roster(self, message: Any) -> ev.Roster:
        names = list(message.robots)
        if names != list(self._robots) or len(message.standings) != len(names):
            raise _other_names("robots", names, self._robots)
        return self.fields.read(ev.Roster, message)


def checked_levels(areas: ev.AreaLevels) -> ev.AreaLevels:
    """Returns the event, or raises `InputError` if a level or a rate is impossible."""
    levels, rates = areas.levels, areas.rates
    low, high = np.minimum.reduce, np.maximum.reduce  # which give NaN if there is one
    if not (
        0 <= low(levels) <= high(levels) <= FULL and 1e-30 < low(rates) <= high(rates) < _LARGEST
    ):
        raise InputError("a level is outside 0 to 100, or a rate is not above 0")
    return areas


def checked_status(status: ev.RobotStatus) -> ev.RobotStatus:
    """Returns a robot's report, or raises `InputError` if one of its values is impossible."""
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


def decode_run(message: Any, **known: Scenario) -> ev.Run:
    """Returns the event in a `Run` message. Its `scenario` is parsed, unless it is given."""
    if message.format > BAG_FORMAT:
        raise InputError(f"the run has format {message.format}; this release reads {BAG_FORMAT}")
    if not (message.duration > 0 and 0 <= seconds(message.start) <= seconds(message.stamp)):
        raise InputError("the run's start or duration is absurd")
    run = FieldReader({}).read(ev.Run, message, **known)
    if not 0 <= run.unix_start < _LAST_UNIX_TIME:
        raise InputError("the Unix time of the run's start is absurd")
    zone_of(run.timezone)
    return run


def _numbering(kind: str, names: Sequence[str]) -> Converter:
    numbers = {name: number for number, name in enumerate(names)}

    def number_of(name: str) -> int:
        if name not in numbers:
            raise _unknown(kind, name, numbers)
        return numbers[name]

    return number_of


def _member(kind: type[IntEnum], number: int) -> IntEnum:
    try:
        return kind(int(number))
    except ValueError:
        raise InputError(f"{number} is no {kind.__name__.lower()}") from None


def _other_names(kind: str, sent: Sequence[str], known: Mapping[str, int]) -> InputError:
    odd = sorted(known.keys() ^ set(sent))
    which = f": only one of them has {listed(odd, 3)}" if odd else ""
    return OtherScenarioError(f"its {kind} are not those of this node's scenario{which}")


def _unknown(kind: str, name: str, known: Mapping[str, int]) -> InputError:
    return OtherScenarioError(
        f"there is no {kind} '{name}' in the scenario{suggestion(name, known)}"
    )
