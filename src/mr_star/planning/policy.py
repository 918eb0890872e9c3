"""What a policy is."""

from dataclasses import dataclass
from typing import Protocol

from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState


@dataclass(frozen=True)
class Plan:
    """An assignment for each robot, with no area in the `areas` of two, and the latest crisis."""

    assignments: tuple[Assignment, ...]
    crisis: Crisis | None = None


class Policy(Protocol):
    """Turns the fleet's state into assignments. It is built from a `Site` and a seed."""

    def plan(self, state: FleetState) -> Plan:
        """Called after every change and every `planner.period` seconds."""
