"""A policy that a user wrote, named as `module:Class`."""

import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from mr_star.errors import InputError
from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.model.types import STATION
from mr_star.planning.policy import Plan


def import_policy(name: str) -> Any:
    """The class. Its module is looked for on Python's path, then in the working folder."""
    module, _, attribute = name.partition(":")
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    if not all(part.isidentifier() for part in module.split(".")) or module.endswith(".py"):
        raise InputError(f"policy '{name}': name a module, not a file, as in my_policy:MyPolicy")
    try:
        found = getattr(import_module(module), attribute, None)
    except ImportError as error:
        raise InputError(f"policy '{name}' cannot be imported: {error}") from error
    if not callable(getattr(found, "plan", None)):
        raise InputError(f"policy '{name}': {module} has no class '{attribute}' with a plan method")
    return found


class UserPolicy:
    """Checks each new plan, so that a slip is named where it is made."""

    def __init__(self, name: str, site: Site, seed: int) -> None:
        self._name = name
        self._policy = import_policy(name)(site, seed)
        self._checked: Plan | None = None

    def plan(self, state: FleetState) -> Plan:
        """The user's plan."""
        plan: Plan = self._policy.plan(state)
        if plan is None or plan is not self._checked:
            if problem := _problem(plan, state):
                raise InputError(f"policy '{self._name}' at {state.time:.1f} s: {problem}")
            self._checked = plan
        return plan


def _problem(plan: object, state: FleetState) -> str | None:
    if not isinstance(plan, Plan):
        return f"plan() must return a Plan, not {type(plan).__name__}"
    if len(plan.assignments) != len(state.robots):
        return f"the plan has {len(plan.assignments)} assignments for {len(state.robots)} robots"
    known = set(range(len(state.levels)))
    served: set[int] = set()
    for work in plan.assignments:
        named = {*work.home, *work.areas, *work.awaited, *(set(work.route or ()) - {STATION})}
        if unknown := named - known:
            return f"{unknown.pop()!r} is not the index of an area"
        if twice := served.intersection(work.areas):
            return f"area {twice.pop()} is in the areas of two robots"
        served.update(work.areas)
    return None
