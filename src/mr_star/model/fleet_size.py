"""Makes a scenario's fleet larger or smaller."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice

from mr_star.model.scenario import Scenario


def with_fleet_size(scenario: Scenario, size: int | None) -> Scenario:
    """Resizes the fleet, in which the types keep their proportions as nearly as they can."""
    if size is None:
        return scenario
    return with_counts(scenario, _shares([len(kind.names) for kind in scenario.robot_types], size))


def with_counts(scenario: Scenario, counts: Sequence[int]) -> Scenario:
    """Gives each group a number of robots.

    The first robots of each stay, with their faults and docks, and new ones are numbered on.
    No charger is added.
    """
    kinds, taken, groups = scenario.robot_types, set(scenario.robot_names), []
    for kind, wanted in zip(kinds, counts, strict=True):
        kept, stem = kind.names[:wanted], kind.type if kind.type.isidentifier() else "robot"
        fresh = (name for i in count(len(kept) + 1) if (name := f"{stem}_{i}") not in taken)
        groups.append((*kept, *islice(fresh, wanted - len(kept))))
        taken.update(groups[-1])
    owners = {None, *(name for group in groups for name in group)}
    chargers = tuple(charger for charger in scenario.chargers if charger.robot in owners)
    gone = {charger.name for charger in scenario.chargers if charger.robot not in owners}
    faults = tuple(f for f in scenario.faults if f.robot in owners and f.charger not in gone)
    return replace(scenario.with_groups(groups), faults=faults, chargers=chargers)


def _shares(counts: list[int], size: int) -> list[int]:
    """Gives each group a robot, and then each further one to the group that is furthest behind."""
    shares = [0] * len(counts)
    for _ in range(size):
        behind = min(range(len(counts)), key=lambda i: shares[i] and (shares[i] + 0.5) / counts[i])
        shares[behind] += 1
    return shares
