"""The same site with another number of robots."""

from dataclasses import replace
from itertools import count, islice

from mr_star.model.scenario import Scenario


def with_robots(scenario: Scenario, size: int | None) -> Scenario:
    """The first robots stay, with their docks and faults. New ones are numbered on."""
    if size is None:
        return scenario
    names = scenario.robots.names[:size]
    fresh = (name for i in count(len(names) + 1) if (name := f"robot_{i}") not in names)
    names = (*names, *islice(fresh, size - len(names)))
    docks = {name: dock for name, dock in scenario.robots.docks.items() if name in names}
    return replace(
        scenario,
        robots=replace(scenario.robots, names=names, docks=docks),
        faults=tuple(fault for fault in scenario.faults if fault.robot in (None, *names)),
    )
