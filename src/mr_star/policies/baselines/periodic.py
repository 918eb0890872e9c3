"""Implements `periodic`, the plain periodic plan of the literature on patrolling."""

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.policies.interface import Native, Plan, fixed_plan
from mr_star.policies.periodic.following import Following
from mr_star.policies.periodic.joining import Joining
from mr_star.policies.periodic.planning import PatrolPlanner, compile_search, laps_of
from mr_star.policies.periodic.problem import Fleet


class Periodic(Native):
    """Robots go straight to their slots in the best patrol, and wait when they are early."""

    plans_charges = True

    def __init__(self, site: Site, seed: int) -> None:
        self._fleet, self._seed, self._budget = Fleet(site), seed, site.scenario.planner.budget
        self._following: Following | None = None
        self._idle = fixed_plan([()] * len(site.access))
        compile_search(self._fleet.problem())

    def plan(self, state: FleetState) -> Plan:
        """Returns the routes. The patrol is made for the rates of the first call."""
        fleet = self._fleet
        if fleet.problem().never.all():
            return self._idle
        if self._following is None:
            problem = fleet.problem(state)
            patrol = PatrolPlanner(problem, fleet.counts, self._budget, self._seed).safest()
            itineraries = Joining(fleet, laps_of(problem, patrol), state, self._seed).best()
            self._following = Following(fleet, itineraries, adapts=False)
        return self._following.plan(state)
