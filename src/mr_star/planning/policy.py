"""What a policy is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState


@dataclass(frozen=True)
class Plan:
    """An assignment for each robot, with no area in the `areas` of two, and the latest crisis."""

    assignments: tuple[Assignment, ...]
    crisis: Crisis | None = None


def fixed_plan(homes: Sequence[tuple[int, ...]]) -> Plan:
    """Each robot runs BFVG on its own areas."""
    return Plan(tuple(Assignment(home, home) for home in homes))


class Policy(Protocol):
    """Turns the fleet's state into assignments. It is built from a `Site` and a seed."""

    def plan(self, state: FleetState) -> Plan:
        """Called after every change and every `planner.period` seconds."""


@runtime_checkable
class Territorial(Policy, Protocol):
    """A policy that gives each robot lasting areas of its own."""

    def divide(self, state: FleetState) -> list[tuple[int, ...]]:
        """The areas that it would give each robot, if it began now."""

    def adopt(self, homes: Sequence[tuple[int, ...]]) -> None:
        """Has it use these in their place. Call it before `plan`."""
