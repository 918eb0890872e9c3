"""The paper's policies: H-BFVG, and H-BFVG-CM (Algorithm 1)."""

from collections.abc import Sequence

from mr_star.maps.site import Site
from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState
from mr_star.planning.assignment import assign_clusters
from mr_star.planning.clustering import Cluster, Clusterer
from mr_star.planning.crisis_mitigation import CrisisMitigator
from mr_star.planning.policy import Plan

_RESTARTS = 10


class HBfvg:
    """Lines 1 to 3: a K-means jurisdiction for each robot, fixed for the run."""

    def __init__(self, site: Site, seed: int) -> None:
        self._site = site
        self._clusterer = Clusterer(site.scenario, seed)
        self._plan: Plan | None = None

    def plan(self, state: FleetState) -> Plan:
        """The jurisdictions, made from the first state it is given."""
        if self._plan is None:
            robots = range(len(state.robots))
            areas = range(len(state.levels))
            clusters = self._clusterer.split(areas, len(robots), state.rates, _RESTARTS)
            assigned = assign_clusters(self._site, state, robots, clusters)
            self._plan = _plan([assigned.get(robot, ()) for robot in robots], None)
        return self._plan


class HBfvgCm(HBfvg):
    """All of Algorithm 1: the same jurisdictions, with help sent in a crisis."""

    _mitigator: CrisisMitigator | None = None

    def plan(self, state: FleetState) -> Plan:
        """The jurisdictions, less the areas locked to surge robots."""
        plan = super().plan(state)
        homes = [assignment.home for assignment in plan.assignments]
        if self._mitigator is None:
            self._mitigator = CrisisMitigator(self._site, homes, self._clusterer)
        crisis = self._mitigator.update(state)
        if crisis is not plan.crisis:
            plan = self._plan = _plan(homes, crisis)
        return plan


def _plan(homes: Sequence[Cluster], crisis: Crisis | None) -> Plan:
    bound = {c.robot: c.areas for c in crisis.clusters if not c.released} if crisis else {}
    locked = {area for areas in bound.values() for area in areas}
    assignments = (
        Assignment(home, bound[robot], surge=True)
        if robot in bound
        else Assignment(home, tuple(area for area in home if area not in locked))
        for robot, home in enumerate(homes)
    )
    return Plan(tuple(assignments), crisis)
