"""Reads the `robots` of a scenario file."""

import re
from functools import partial

from mr_star.model.fields import Field, Readers
from mr_star.model.limits import MOST_ROBOTS
from mr_star.model.scenario import Battery, Robots
from mr_star.model.types import FULL, Pose

_ROS_NAME = re.compile(r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}")
_RULE = "start with a letter, then use at most 63 ASCII letters, digits and single underscores"
_positive = partial(Field.number, above=0, least=1e-12)
_non_negative = partial(Field.number, least=0)


def read_robots(field: Field) -> Robots:
    """The fleet. It has no names if they cannot be read."""
    battery: Readers = {
        "drain": _non_negative,
        "charge_rate": _positive,
        "reserve": partial(Field.number, least=0, most=FULL),
        "margin": _non_negative,
    }
    readers: Readers = {
        "count": partial(Field.integer, least=1, most=MOST_ROBOTS),
        "names": _names,
        "speed": _positive,
        "radius": _non_negative,
        "restore_rate": _positive,
        "service_time": _non_negative,
        "battery": lambda value: Battery(**value.record(battery)),
        "docks": lambda value: value,
    }
    values = field.record(readers)
    count = values.pop("count", None)
    if not field.meant_keys(readers) & {"count", "names"}:
        field.problems.note(field.error("give 'count' or 'names'"))
    names = values.setdefault("names", tuple(f"robot_{i + 1}" for i in range(count or 0)))
    if count not in (None, len(names)):
        field.problems.note(field.error(f"'count' is {count}, but there are {len(names)} names"))
    if docks := values.pop("docks", None):
        with field.problems.noting():
            values["docks"] = docks.record(dict.fromkeys(names or docks.mapping(), _dock))
    return Robots(**values)


def _dock(field: Field) -> Pose:
    return Pose(**field.record(dict.fromkeys(("x", "y", "yaw"), Field.number), "xy"))


def _names(field: Field) -> tuple[str, ...]:
    names: dict[str, None] = {}
    if not 0 < len(items := field.items()) <= MOST_ROBOTS:
        raise field.error(f"needs at least one name, and at most {MOST_ROBOTS}")
    for item in items:
        name = item.text()
        if not _ROS_NAME.fullmatch(name):
            field.problems.note(item.error(f"'{name}' cannot be a ROS namespace: {_RULE}"))
        if name in names:
            field.problems.note(item.error(f"two robots are named '{name}'"))
        names[name] = None
    return tuple(names)
