"""Reads and checks a scenario file. What needs the map is checked in `maps.site`."""

import math
import re
from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from mr_star.model.area_table import read_area_table
from mr_star.model.fault_fields import read_faults
from mr_star.model.fields import Field, Readers, suggestion
from mr_star.model.measuring import Quantity
from mr_star.model.measuring_fields import read_level, read_quantity, read_sensing, read_truth
from mr_star.model.scenario import (
    BUILT_IN_ATTRIBUTES,
    CRISIS_REPAIRS,
    FORMAT,
    LEAST_BUDGET,
    MOST_BUDGET,
    Area,
    Battery,
    Planner,
    Robots,
    Scenario,
    Surge,
)
from mr_star.model.text_file import read_text
from mr_star.model.types import FULL, STATION_NAME, Point, Pose

_MOST_ROBOTS = 1000
_MOST_FORECAST = 1000
_ROS_NAME = re.compile(r"(?!.*__)[A-Za-z][A-Za-z0-9_]{0,63}")
_TOP_KEYS = (
    *("format", "map", "duration", "threshold", "station"),
    *("robots", "areas", "surges", "faults", "planner", "sensing", "truth", "quantity"),
)
_AREA_KEYS = (
    *("name", "x", "y", "decay_rate", "half_life", "level", "threshold", "weight"),
    *("true_rate", "start_value", "critical_value"),
)

_positive = partial(Field.number, above=0)
_non_negative = partial(Field.number, least=0)
_percent = partial(Field.number, least=0, most=FULL)


def read_scenario(path: Path) -> Scenario:
    """The scenario in a file."""
    return parse_scenario(read_text(path), str(path), path.parent)


def parse_scenario(text: str, source: str, folder: Path | None) -> Scenario:
    """The scenario in `text`, which `source` names in errors.

    Its paths start from `folder`. Text from a message has no folder, and may name no file.
    """
    root = Field.parse(text, source)
    _check_format(root.mapping())
    top = root.mapping(_TOP_KEYS, required=("station", "robots", "areas"))
    quantity, critical = read_quantity(top["quantity"]) if "quantity" in top else (None, None)
    if critical is not None and "threshold" in top:
        raise top["threshold"].error("give this or the quantity's 'critical', not both")
    robots = _robots(top["robots"])
    planner = _planner(top["planner"]) if "planner" in top else Planner()
    areas = _areas(top["areas"], folder, planner.attributes, quantity)
    surges = top["surges"].items() if "surges" in top else []
    optional: Readers = {
        "map": lambda field: _existing_file(field, folder),
        "duration": _positive,
        "threshold": _threshold,
        "faults": lambda field: read_faults(field, robots.names),
        "sensing": read_sensing,
        "truth": read_truth,
    }
    given = {key: read(top[key]) for key, read in optional.items() if key in top}
    if critical is not None:
        given["threshold"] = critical
    return Scenario(
        station=Point(**top["station"].record(dict.fromkeys("xy", Field.number), "xy")),
        robots=robots,
        areas=areas,
        surges=tuple(_surge(s.named(f"surge {i}"), areas) for i, s in enumerate(surges, 1)),
        planner=planner,
        source=source,
        quantity=quantity,
        **given,
    )


def _check_format(top: Mapping[str, Field]) -> None:
    if "format" in top and (version := top["format"].integer(least=1)) > FORMAT:
        raise top["format"].error(f"is {version}, and this release reads up to {FORMAT}: upgrade")


def _existing_file(field: Field, folder: Path | None) -> Path:
    if folder is None:
        raise field.error("cannot name a file here")
    try:
        path = folder / Path(field.text()).expanduser()
        found = path.is_file()
    except (OSError, RuntimeError) as error:
        raise field.error(f"'{field.text()}' is not a usable path: {error}") from error
    if not found:
        raise field.error(f"there is no file {path}")
    return path


def _threshold(field: Field) -> float:
    value = field.number(above=0)
    if value >= FULL:
        raise field.error(f"must be below {FULL:g}, the level of a restored area")
    return value


def _planner(field: Field) -> Planner:
    readers: Readers = {
        "policy": Field.text,
        "assignment": partial(Field.choice, options=("hungarian", "greedy")),
        "central_forecast": partial(Field.integer, least=0, most=_MOST_FORECAST),
        "robot_forecast": partial(Field.integer, least=1, most=_MOST_FORECAST),
        "discount": partial(Field.number, least=0, most=1),
        "period": partial(Field.number, least=0.1),
        "crisis_repairs": lambda value: tuple(i.choice(CRISIS_REPAIRS) for i in value.items()),
        "attributes": _attributes,
        "budget": partial(Field.integer, least=LEAST_BUDGET, most=MOST_BUDGET),
        "time_limit": partial(Field.number, least=0.001),
        "heartbeat_timeout": partial(Field.number, least=3),
    }
    return Planner(**field.record(readers))


def _attributes(field: Field) -> dict[str, float]:
    if field.is_list:
        weights = {item.text(): 1.0 for item in field.items()}
    else:
        weights = {name: _non_negative(weight) for name, weight in field.mapping().items()}
    if not any(weights.values()):
        raise field.error("needs an attribute with a weight above 0")
    for name in weights:
        if name in _AREA_KEYS and name not in BUILT_IN_ATTRIBUTES:
            raise field.error(f"cannot cluster on '{name}'; use {', '.join(BUILT_IN_ATTRIBUTES)}")
    return weights


def _robots(field: Field) -> Robots:
    battery: Readers = {
        "drain": _non_negative,
        "charge_rate": _positive,
        "reserve": _percent,
        "margin": _non_negative,
    }
    readers: Readers = {
        "count": partial(Field.integer, least=1, most=_MOST_ROBOTS),
        "names": _robot_names,
        "speed": _positive,
        "radius": _non_negative,
        "restore_rate": _positive,
        "service_time": _non_negative,
        "battery": lambda value: Battery(**value.record(battery)),
        "docks": lambda value: value,
    }
    values = field.record(readers)
    count = values.pop("count", None)
    if count is None and "names" not in values:
        raise field.error("give 'count' or 'names'")
    names = values.setdefault("names", tuple(f"robot_{i + 1}" for i in range(count or 0)))
    if count not in (None, len(names)):
        raise field.error(f"'count' is {count}, but there are {len(names)} names")
    if "docks" in values:
        pose: Readers = dict.fromkeys(("x", "y", "yaw"), Field.number)
        docks = values["docks"].mapping(names)
        values["docks"] = {name: Pose(**dock.record(pose, "xy")) for name, dock in docks.items()}
    return Robots(**values)


def _robot_names(field: Field) -> tuple[str, ...]:
    names: list[str] = []
    for item in field.items():
        name = item.text()
        if not _ROS_NAME.fullmatch(name):
            raise item.error(
                f"'{name}' cannot be a ROS namespace: start with a letter, then use at most 63 "
                "ASCII letters, digits and single underscores"
            )
        if name in names:
            raise item.error(f"two robots are named '{name}'")
        names.append(name)
    if not names:
        raise field.error("needs at least one name")
    return tuple(names)


def _areas(
    field: Field, folder: Path | None, attributes: Collection[str], quantity: Quantity | None
) -> tuple[Area, ...]:
    extra = [name for name in attributes if name not in BUILT_IN_ATTRIBUTES]
    if field.is_scalar:
        entries = read_area_table(_existing_file(field, folder), (*_AREA_KEYS, *extra))
    else:
        entries = field.items()
    if not entries:
        raise field.error("needs at least one area")
    areas: list[Area] = []
    lines: dict[str, int] = {}
    for number, entry in enumerate(entries, 1):
        given = entry.named(f"area {number}").mapping()
        named = entry.named(
            f"area '{given['name'].text()}'" if "name" in given else f"area {number}"
        )
        area = _area(named, extra, quantity)
        if area.name in lines:
            raise named.error(f"duplicate name, first used on line {lines[area.name]}")
        lines[area.name] = entry.line
        areas.append(area)
    return tuple(areas)


def _area(field: Field, extra: Collection[str], quantity: Quantity | None) -> Area:
    readers: Readers = {
        "name": Field.text,
        **dict.fromkeys(("x", "y", *extra), Field.number),
        **dict.fromkeys(
            ("decay_rate", "half_life", "true_rate"), partial(Field.number, above=0, least=1e-12)
        ),
        "level": _percent,
        "start_value": partial(read_level, quantity=quantity, ends=True),
        "critical_value": partial(read_level, quantity=quantity, ends=False),
        "threshold": _threshold,
        "weight": partial(Field.number, above=0, least=1e-12),
    }
    values = field.record(readers, required=("name", "x", "y", *extra))
    if values["name"] == STATION_NAME:
        raise field.error("that name is kept for the charging station")
    if ("decay_rate" in values) == ("half_life" in values):
        raise field.error("give exactly one of 'decay_rate' and 'half_life'")
    if "half_life" in values:
        values["decay_rate"] = math.log(2) / values.pop("half_life")
    for in_units, as_level in (("start_value", "level"), ("critical_value", "threshold")):
        if in_units in values:
            if as_level in values:
                raise field.error(f"give '{in_units}' or '{as_level}', not both")
            values[as_level] = values.pop(in_units)
    own = {name: values.pop(name) for name in extra}
    return Area(**values, extra=own)


def _surge(field: Field, areas: Collection[Area]) -> Surge:
    known = {area.name for area in areas}

    def area_names(listed: Field) -> tuple[str, ...]:
        for item in listed.items():
            if item.text() not in known:
                raise item.error(
                    f"there is no area '{item.text()}'{suggestion(item.text(), known)}"
                )
        return tuple(dict.fromkeys(item.text() for item in listed.items()))

    readers: Readers = {
        "start": _non_negative,
        "end": _positive,
        "factor": _positive,
        "areas": area_names,
    }
    surge = Surge(**field.record(readers, required=readers))
    if surge.end <= surge.start:
        raise field.error(f"'end' ({surge.end:g}) must be after 'start' ({surge.start:g})")
    return surge
