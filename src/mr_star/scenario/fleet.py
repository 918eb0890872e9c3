"""Reads the `robots` of a scenario file."""

import re
from collections import Counter
from typing import Any, NamedTuple

from mr_star.model.limits import MOST_ROBOTS
from mr_star.model.robots import Battery, RobotType, fleet_of
from mr_star.model.types import FULL
from mr_star.scenario.declarations import declarations
from mr_star.scenario.fields import Field
from mr_star.scenario.records import read_values, unread

ROS_NAME = re.compile(r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}")
_ROS_RULE = "start with a letter, then use at most 63 ASCII letters, digits and single underscores"
_AS_TIMES = {"runtime": "drain", "charge_time": "charge_rate"}


class Fleet(NamedTuple):
    """The robots, each one's dock as it is written, and the file and line of each type."""

    robots: RobotType
    docks: dict[str, Field]
    places: dict[str, str]


def read_fleet(field: Field) -> Fleet:
    """Returns one group of robots, or a list of them. A group has no names if they are bad."""
    entries = [field]
    if field.is_list:
        entries = [item.named(f"robots: group {n}") for n, item in enumerate(field.items(), 1)]
        if not 0 < len(entries) <= MOST_ROBOTS:
            raise field.error(f"needs at least one group, and at most {MOST_ROBOTS}")
    groups, docks, places = list[RobotType](), dict[str, Field](), dict[str, str]()
    numbered, taken = Counter[str](), set[str]()
    for entry in entries:
        values = read_values(RobotType, entry, names=_names, docks=unread, battery=_battery)
        if re.search("[,|]", values.get("type", "")):
            cause = "a group has one 'type', whose name holds no comma or |"
            field.problems.note(entry.error(cause))
        if len(entries) > 1 and "type" not in entry.meant_keys(declarations(RobotType)):
            field.problems.note(entry.error("'type' is missing"))
        names = values["names"] = _names_of_group(entry, values, numbered)
        if twice := sorted(taken.intersection(names)):
            field.problems.note(entry.error(f"two robots are named '{twice[0]}'"))
        taken.update(names)
        if len(taken) > MOST_ROBOTS:
            raise entry.error(f"there are more than the limit of {MOST_ROBOTS:,} robots")
        if listed := values.pop("docks", None):
            with field.problems.noting():
                docks |= listed.record(dict.fromkeys(names or listed.mapping(), unread))
        groups.append(RobotType(**values))
        places.setdefault(f"type '{groups[-1].type}'", entry.place)
    return Fleet(fleet_of(groups), docks, places)


def _names_of_group(
    field: Field, values: dict[str, Any], numbered: Counter[str]
) -> tuple[str, ...]:
    """Returns the group's `names`, or those that its `count` stands for."""
    count, stem = values.pop("count", None), values.get("type", "robot")
    if not field.meant_keys(declarations(RobotType)) & {"count", "names"}:
        field.problems.note(field.error("give 'count' or 'names'"))
    if "names" in values:
        names: tuple[str, ...] = values["names"]
        if count not in (None, len(names)):
            cause = f"'count' is {count}, but there are {len(names)} names"
            field.problems.note(field.error(cause))
        return names
    names = tuple(f"{stem}_{numbered[stem] + i + 1}" for i in range(count or 0))
    numbered[stem] += len(names)
    if names and not ROS_NAME.fullmatch(names[-1]):
        cause = f"'{names[-1]}' cannot be a ROS namespace; give 'names', or a type that does"
        field.problems.note(field.error(f"{cause} {_ROS_RULE}"))
    return names


def _names(field: Field) -> tuple[str, ...]:
    names: dict[str, None] = {}
    if not 0 < len(items := field.items()) <= MOST_ROBOTS:
        raise field.error(f"needs at least one name, and at most {MOST_ROBOTS}")
    for item in items:
        name = item.text()
        if not ROS_NAME.fullmatch(name):
            field.problems.note(item.error(f"'{name}' cannot be a ROS namespace: {_ROS_RULE}"))
        if name in names:
            field.problems.note(item.error(f"two robots are named '{name}'"))
        names[name] = None
    return tuple(names)


def _battery(field: Field) -> Battery:
    values = read_values(Battery, field)
    for time, rate in _AS_TIMES.items():
        if {time, rate} <= values.keys():
            field.problems.note(field.error(f"give '{time}' or '{rate}', not both"))
        if time in values:
            values[rate] = FULL / values.pop(time)
    return Battery(**values)
