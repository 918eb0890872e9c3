"""Follows a patrol where the fleet can keep one, and otherwise searches for each next stop."""

import math
import os
from collections.abc import Callable

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.policies.interface import Native, Plan
from mr_star.policies.lookahead.patrols import Patrols
from mr_star.policies.lookahead.rejoining import rejoin
from mr_star.policies.lookahead.replanning import Replanning
from mr_star.policies.periodic.following import Following
from mr_star.policies.periodic.patrol import Lap
from mr_star.policies.periodic.problem import Fleet

_UPSET = float(os.environ.get("UP",0.1))
"""A repair is due once this share of a headway of critical time is added to what lies ahead."""
_REPAIR_GAP = float(os.environ.get("RG",0.25))
"""Repairs are at least this share of a headway apart."""


class Lookahead(Native):
    """With a `clock`, patrols are found on a thread, and a call keeps to `planner.time_limit`."""

    plans_charges = knows_buildings = True

    def __init__(self, site: Site, seed: int, clock: Callable[[], float] | None = None) -> None:
        scenario = site.scenario
        self._replanning = Replanning(site, seed, clock)
        self._patrols: Patrols | None = None
        if not (scenario.has_hours or scenario.bays):
            self._fleet = Fleet(site)
            self._patrols = Patrols(self._fleet, seed, in_background=clock is not None)
        self._laps: list[Lap] | None = None
        self._following: Following | None = None
        self._now = self._repaired = -math.inf
        self._accepted = 0.0

    def plan(self, state: FleetState) -> Plan:
        """Returns the routes."""
        if self._patrols:
            self._patrols.review(state)
        laps, before, self._now = self._patrols and self._patrols.laps, self._now, state.time
        if not laps:
            if self._following:
                self._following = self._laps = None
                self._replanning.restart()
            return self._replanning.plan(state)
        if self._following and laps is self._laps and state.time >= before:
            plan, lateness = self._following.plan(state), self._following.lateness
            self._accepted, headway = min(self._accepted, lateness), min(x.headway for x in laps)
            is_upset = lateness > self._accepted + _UPSET * headway
            if not (is_upset and state.time >= self._repaired + _REPAIR_GAP * headway):
                return plan
        return self._repair(laps, state)

    def _repair(self, laps: list[Lap], state: FleetState) -> Plan:
        search, improve = self._replanning.search, self._replanning.improver(state)
        itineraries = rejoin(search, self._fleet, laps, state, improve)
        following = Following(self._fleet, itineraries, adapts=True, keep=self._patrols and self._patrols.keep)
        plan = following.plan(state)
        self._following, self._laps = following, laps
        self._repaired, self._accepted = state.time, following.lateness
        return plan
