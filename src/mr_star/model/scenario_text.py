"""Writes a scenario as one self-contained YAML document, as bags carry it."""

from dataclasses import asdict
from typing import Any

import yaml

from mr_star.model.measuring import Truth
from mr_star.model.scenario import FORMAT, Scenario


def scenario_text(scenario: Scenario) -> str:
    """Every setting spelt out and the areas inline. The map is left out: it has its own topic."""
    robots = asdict(scenario.robots)
    robots["docks"] = {name: dock._asdict() for name, dock in scenario.robots.docks.items()}
    areas = [_given(area) for area in scenario.areas]
    for area in areas:
        area.update(area.pop("extra"))
    document = {
        "format": FORMAT,
        "duration": scenario.duration,
        "threshold": scenario.threshold,
        "station": scenario.station._asdict(),
        "robots": robots,
        "areas": areas,
        "surges": [asdict(surge) for surge in scenario.surges],
        "planner": asdict(scenario.planner),
        "faults": [_given(fault) for fault in scenario.faults],
    }
    if scenario.sensing:
        document["sensing"] = _given(scenario.sensing)
    if scenario.truth != Truth():
        document["truth"] = _given(scenario.truth)
    if scenario.quantity:
        document["quantity"] = _given(scenario.quantity)
    return yaml.safe_dump(
        document, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )


def _given(record: Any) -> dict[str, Any]:
    return {key: value for key, value in asdict(record).items() if value not in (None, "")}
