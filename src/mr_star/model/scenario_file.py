"""Reads and checks a scenario file. What needs the map is checked in `maps.site`."""

import logging
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from mr_star.model.area_fields import AREA_KEYS, read_areas, read_threshold
from mr_star.model.area_table import read_area_table
from mr_star.model.fault_fields import read_faults
from mr_star.model.fields import Field, Readers, suggestion
from mr_star.model.limits import LONGEST_RUN
from mr_star.model.measuring_fields import read_quantity, read_sensing, read_truth
from mr_star.model.named_files import find_file
from mr_star.model.problems import Problems
from mr_star.model.robot_fields import read_robots
from mr_star.model.scenario import (
    BUILT_IN_ATTRIBUTES,
    CRISIS_REPAIRS,
    FORMAT,
    LEAST_BUDGET,
    MOST_BUDGET,
    Planner,
    Robots,
    Scenario,
    Surge,
)
from mr_star.model.text_file import read_text
from mr_star.model.types import Point
from mr_star.resources import shipped

_log = logging.getLogger(__name__)
_MOST_FORECAST = 1000
_REQUIRED = ("station", "robots", "areas")

_positive = partial(Field.number, above=0)
_non_negative = partial(Field.number, least=0)


class Draft(NamedTuple):
    """As much of a scenario as could be read. Unless it `has_station`, that is a stand-in."""

    scenario: Scenario
    problems: Problems
    has_station: bool


def read_scenario(path: Path) -> Scenario:
    """The scenario in a file, or the shipped example of that name."""
    return _whole(read_draft(path))


def read_draft(path: Path) -> Draft:
    """The same, with its problems beside it and not raised."""
    path = shipped(path, "config")
    return _draft(read_text(path), str(path), path.parent)


def parse_scenario(text: str, source: str, folder: Path | None) -> Scenario:
    """The scenario in `text`, which `source` names in errors.

    Its paths start from `folder`. Text from a message has no folder, and may name no file.
    """
    return _whole(_draft(text, source, folder))


def _whole(draft: Draft) -> Scenario:
    draft.problems.refuse()
    return draft.scenario


def _draft(text: str, source: str, folder: Path | None) -> Draft:
    root = Field.parse(text, source)
    top, problems = root.mapping(), root.problems
    if "format" in top and (version := top["format"].integer(least=1)) > FORMAT:
        raise top["format"].error(f"is {version}, and this release reads up to {FORMAT}: upgrade")
    if {"image", "resolution"} <= top.keys():
        raise root.error(f"is a map, not a scenario; make one with: mr-star init {source}")
    readers: Readers = {
        **dict.fromkeys(("format", "areas", "surges", "faults"), lambda field: field),
        "map": lambda field: _existing_file(field, folder),
        # A recording is read whatever its length.
        "duration": partial(_positive, most=LONGEST_RUN) if folder else _positive,
        "threshold": read_threshold,
        "station": lambda field: Point(**field.record(dict.fromkeys("xy", Field.number), "xy")),
        "robots": read_robots,
        "planner": _planner,
        "sensing": read_sensing,
        "truth": read_truth,
        "quantity": read_quantity,
    }
    values = root.record(readers)
    values.pop("format", None)
    for key in _REQUIRED:
        if key not in root.meant_keys(readers):
            problems.note(root.error(f"'{key}' is missing"))
    values["quantity"], critical = values.get("quantity", (None, None))
    if critical is not None:
        values["threshold"] = critical
        if "threshold" in top:
            problems.note(
                top["threshold"].error("give this or the quantity's 'critical', not both")
            )
    has_station = "station" in values
    values = {"station": Point(0.0, 0.0), "robots": Robots(()), "planner": Planner(), **values}
    places = {key: field.place for key, field in top.items()} | _read_lists(values, folder)
    return Draft(Scenario(**values, source=source, places=places), problems, has_station)


def _read_lists(values: dict[str, Any], folder: Path | None) -> dict[str, str]:
    """Reads the keys that depend on others, in place. Returns where each area is written."""
    listed, surges, faults = (values.pop(key, None) for key in ("areas", "surges", "faults"))
    extra = [name for name in values["planner"].attributes if name not in BUILT_IN_ATTRIBUTES]
    areas = {}
    if listed:
        with listed.problems.noting():
            areas = read_areas(_area_entries(listed, folder, extra), extra, values["quantity"])
    values["areas"] = tuple(area for area, _ in areas.values() if area)
    if surges:
        with surges.problems.noting():
            values["surges"] = _surges(surges, areas)
    if faults:
        with faults.problems.noting():
            values["faults"] = read_faults(faults, values["robots"].names)
    return {entry.label: entry.place for _, entry in areas.values()}


def _area_entries(field: Field, folder: Path | None, extra: Collection[str]) -> list[Field]:
    if field.is_scalar and field.node.value:
        path = _existing_file(field, folder)
        entries = read_area_table(path, (*AREA_KEYS, *extra), field.problems)
    else:
        entries = field.items()
    if not entries:
        raise field.error("needs at least one area")
    return entries


def _existing_file(field: Field, folder: Path | None) -> Path:
    if folder is None:
        raise field.error("cannot name a file here")
    if (found := find_file(field.text(), folder)) is None:
        raise field.error(f"there is no file {folder / field.text()}")
    if not found[1]:
        _log.warning("%s", field.error(f"there is no {field.text()}, so {found[0]} is used"))
    return found[0]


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
        if name in AREA_KEYS and name not in BUILT_IN_ATTRIBUTES:
            raise field.error(f"cannot cluster on '{name}'; use {', '.join(BUILT_IN_ATTRIBUTES)}")
    return weights


def _surges(field: Field, known: Collection[str]) -> tuple[Surge, ...]:
    def area_names(listed: Field) -> tuple[str, ...]:
        for item in listed.items():
            if known and (name := item.text()) not in known:
                field.problems.note(
                    item.error(f"there is no area '{name}'{suggestion(name, known)}")
                )
        return tuple(dict.fromkeys(item.text() for item in listed.items()))

    readers: Readers = {
        "start": _non_negative,
        "end": _positive,
        "factor": partial(_positive, least=1e-12),
        "areas": area_names,
    }
    surges = []
    for number, item in enumerate(field.items(), 1):
        with field.problems.noting():
            entry = item.named(f"surge {number}")
            surges.append(surge := Surge(**entry.record(readers, required=readers)))
            if surge.end <= surge.start:
                raise entry.error(f"'end' ({surge.end:g}) must be after 'start' ({surge.start:g})")
    return tuple(surges)
