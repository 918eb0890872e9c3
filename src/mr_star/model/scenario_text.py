"""Writes a scenario as one self-contained YAML document, as bags carry it."""

from dataclasses import asdict

import yaml

from mr_star.model.scenario import FORMAT, Scenario


def scenario_text(scenario: Scenario) -> str:
    """Every setting spelt out and the areas inline. The map is left out: it has its own topic."""
    robots = asdict(scenario.robots)
    robots["docks"] = {name: dock._asdict() for name, dock in scenario.robots.docks.items()}
    areas = [asdict(area) for area in scenario.areas]
    for area in areas:
        area.update(area.pop("extra"))
        if area["threshold"] is None:
            del area["threshold"]
    document = {
        "format": FORMAT,
        "duration": scenario.duration,
        "threshold": scenario.threshold,
        "station": scenario.station._asdict(),
        "robots": robots,
        "areas": areas,
        "surges": [asdict(surge) for surge in scenario.surges],
        "planner": asdict(scenario.planner),
    }
    return yaml.safe_dump(
        document, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )
