"""Turns events into messages."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from mr_star.messages.declarations import SentField, message_type, sent_fields
from mr_star.messages.topics import BAG_FORMAT, Factory, stamp
from mr_star.model import events as ev
from mr_star.model.measuring import LEVEL, Reading
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats, Point
from mr_star.scenario.writer import scenario_text

_Converter = Callable[[Any], Any]
_NUMBER_TYPES = ("bool", "uint8", "uint64", "float64")


class Encoder:
    """Makes the messages of one scenario, with the message classes that `make` builds."""

    def __init__(self, scenario: Scenario, make: Factory) -> None:
        self._scenario = scenario
        self._make = make
        self._area_names = [area.name for area in scenario.areas]
        self._by_form: dict[Any, _Converter] = {
            ev.SentAs.STAMP: partial(stamp, make),
            ev.SentAs.ROBOT_NAME: scenario.robot_names.__getitem__,
            ev.SentAs.AREA_NAME: self._area_names.__getitem__,
            ev.SentAs.PLACE_NAME: scenario.place_table.names.__getitem__,
            ev.SentAs.FLOOR_NAME: scenario.floor_names.__getitem__,
            ev.SentAs.LIFT_NAME: [lift.name for lift in scenario.lifts].__getitem__,
            Point: self._point,
            Floats: np.asarray,
            Scenario: self.scenario_text,
        }
        self._converters = cache(self._find_converters)
        self._last_text: tuple[Scenario, str] | None = None

    def encode(self, event: ev.Event) -> Any:
        """Returns the message for the event's topic."""
        if isinstance(event, ev.Estimates):
            event = event.areas
        return self._message(type(event), event, **self._other_fields(event))

    def scenario_text(self, scenario: Scenario) -> str:
        """Returns the text that a `Run` carries. It is kept, since a large site's takes seconds."""
        if self._last_text is None or self._last_text[0] is not scenario:
            self._last_text = scenario, scenario_text(scenario)
        return self._last_text[1]

    def reading(self, reading: Reading) -> Any:
        """Returns a `Reading` message, in the unit of the scenario's quantity."""
        return self._make(
            "mr_star_ros/msg/Reading",
            stamp=stamp(self._make, reading.time),
            area=self._scenario.place_name(reading.area),
            value=float((self._scenario.quantity or LEVEL).value(reading.level)),
        )

    def _other_fields(self, event: ev.Event) -> dict[str, Any]:
        """Returns the fields of a message that are not simply fields of its event."""
        robots = self._scenario.robot_names
        match event:
            case ev.AreaLevels():
                return {"names": list(self._area_names), "thresholds": self._scenario.thresholds}
            case ev.Assignments():
                return {"robots": list(map(self._assignment, robots, event.robots))}
            case ev.Roster():
                return {"robots": list(robots)}
            case ev.Crisis():
                return {"active": event.active}
            case ev.Run():
                return {"format": BAG_FORMAT, "policy": event.scenario.planner.policy}
        return {}

    def _assignment(self, robot: str, work: ev.Assignment) -> Any:
        return self._message(ev.Assignment, work, robot=robot, routed=work.route is not None)

    def _message(self, kind: type, value: object, /, **fields: Any) -> Any:
        for name, attribute, convert in self._converters(kind):
            if name not in fields:
                fields[name] = convert(getattr(value, attribute))
        return self._make(message_type(kind), **fields)

    def _find_converters(self, kind: type) -> list[tuple[str, str, _Converter]]:
        return [(f.name, f.attribute, self._converter(f)) for f in sent_fields(kind)]

    def _converter(self, field: SentField) -> _Converter:
        convert: _Converter
        if field.is_nested:
            convert = partial(self._message, field.form)
        else:
            convert = int if field.is_enum else self._by_form.get(field.form, field.form)
        if field.is_list and (number_type := field.item_type) in _NUMBER_TYPES:
            return lambda items: np.array(items or (), number_type)
        if field.is_list:
            return lambda items: [] if items is None else list(map(convert, items))
        if field.is_optional:
            return lambda value: "" if value is None else convert(value)
        return convert

    def _point(self, point: Point) -> Any:
        x, y = point
        return self._make("geometry_msgs/msg/Point", x=float(x), y=float(y), z=0.0)
