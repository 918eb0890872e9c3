"""Follows a patrol where the fleet can keep one, and otherwise searches for each next stop."""

import math
from collections.abc import Callable
from functools import partial

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.policies.interface import Native, Plan
from mr_star.policies.lookahead.patrols import Choice, Patrols
from mr_star.policies.lookahead.rejoining import bridged
from mr_star.policies.lookahead.replanning import Replanning
from mr_star.policies.periodic.following import Following
from mr_star.policies.periodic.joining import Joining
from mr_star.policies.periodic.problem import Fleet

_UPSET, _REPAIR_GAP = 0.1, 0.25
"""A repair is due when the critical time ahead grows by a share of a headway, but not too often."""
_SEARCHES = 3
_MOST_REPAIRS, _CALM, _FIRST_PAUSE = 3, 3, 20
"""After this many repairs with no few headways of calm between, the patrol is left for some."""


class Lookahead(Native):
    """With a `clock`, patrols are found on a thread, and a call keeps to `planner.time_limit`."""

    plans_charges = knows_buildings = True

    def __init__(self, site: Site, seed: int, clock: Callable[[], float] | None = None) -> None:
        self._replanning, self._seed = Replanning(site, seed, clock), seed
        self._patrols: Patrols | None = None
        if not (site.scenario.has_hours or site.scenario.bays):
            self._fleet = Fleet(site)
            self._patrols = Patrols(self._fleet, seed, in_background=clock is not None)
        self._choice: Choice | None = None
        self._following: Following | None = None
        self._now = self._repaired = self._paused_until = -math.inf
        self._accepted, self._repairs, self._pause = 0.0, 0, _FIRST_PAUSE

    @property
    def is_on_patrol(self) -> bool:
        """Whether the latest plan follows a patrol."""
        return self._following is not None

    def plan(self, state: FleetState) -> Plan:
        """Returns the routes."""
        now, before, self._now = state.time, self._now, state.time
        if now < before:  # the clock has been put back
            self._following, self._paused_until = None, -math.inf
        choice = self._patrols.review(state) if self._patrols else None
        if choice and now >= self._paused_until and (plan := self._patrol(choice, state)):
            return plan
        if self._choice:
            self._following = self._choice = None
            self._replanning.restart()
        return self._replanning.plan(state)

    def _patrol(self, choice: Choice, state: FleetState) -> Plan | None:
        """Follows or repairs a patrol. Returns None if that keeps failing."""
        if not self._following or choice is not self._choice:
            return self._repair(choice, state)
        plan, lateness = self._following.plan(state), self._following.lateness
        self._accepted, headway = min(self._accepted, lateness), choice.headway
        if state.time >= self._repaired + _CALM * headway:
            self._repairs = 0
        is_upset = lateness > self._accepted + _UPSET * headway
        if not (is_upset and state.time >= self._repaired + _REPAIR_GAP * headway):
            return plan
        if self._repairs < _MOST_REPAIRS:
            self._repairs += 1
            return self._repair(choice, state)
        self._paused_until = state.time + self._pause * headway
        self._repairs, self._pause = 0, 2 * self._pause
        return None

    def _repair(self, choice: Choice, state: FleetState) -> Plan:
        """Gives each robot a slot, and lets the search lead the robots to them."""
        present = self._following.left(state) if self._following else {}
        straight = Joining(self._fleet, choice.laps, state, self._seed).best(present)
        improve = partial(self._replanning.improve_all, _SEARCHES, state.time)
        found = bridged(self._replanning.search, self._fleet, state, straight, improve)
        self._following = Following(self._fleet, found, adapts=True, keep=choice.keep)
        plan = self._following.plan(state)
        self._choice, self._repaired, self._accepted = choice, state.time, self._following.lateness
        return plan
