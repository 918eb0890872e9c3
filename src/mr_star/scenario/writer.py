"""Writes a scenario as one self-contained YAML document, as bags carry it."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import yaml

from mr_star.model.robots import MixedFleet
from mr_star.model.scenario import Area, Scenario
from mr_star.scenario.declarations import declarations, is_record


def scenario_text(scenario: Scenario) -> str:
    """Spells out every setting, with the areas inline. Maps are left out: they have their topics.

    Saved state names its scenario by a hash of this text, so it must not change between releases.
    So it has the earliest format that can hold the scenario.
    """
    formats = {1}
    keys = plain_values(scenario, formats)
    first = {"format": max(formats), "duration": scenario.duration, "threshold": scenario.threshold}
    return yaml.safe_dump(
        first | keys, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )


def plain_values(value: Any, formats: set[int] | None = None) -> Any:
    """Returns a scenario, or a part of one, as the mappings and lists of its file, with no paths.

    The format that each key needs is added to `formats`.
    """
    if isinstance(value, float | str):
        return value
    if isinstance(value, MixedFleet):
        value = value.groups
    if is_record(type(value)):
        return _keys(value, set() if formats is None else formats)
    if isinstance(value, Mapping):
        return {name: plain_values(item, formats) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain_values(item, formats) for item in value]
    return value.isoformat(" ", "seconds") if isinstance(value, datetime) else value


def _keys(record: Any, formats: set[int]) -> dict[str, Any]:
    kind: type = type(record)
    keys = {}
    for name, declared in declarations(kind).items():
        given, key = None if declared.is_shorthand else getattr(record, name), declared.key
        is_usual = (key.omit_default or key.since > 1) and given == declared.default
        if not (given is None or is_usual or declared.type is Path):
            keys[name] = plain_values(given, formats)
            formats.add(key.since)
    if isinstance(record, Scenario) and record.station_floor:
        keys["station"]["floor"] = record.station_floor
    return keys | dict(record.extra) if isinstance(record, Area) else keys
