"""Implements the paper's policies, H-BFVG and H-BFVG-CM (Algorithm 1)."""

from collections.abc import Sequence

from mr_star.maps.site import Site
from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState
from mr_star.policies.building_shares import BuildingShares
from mr_star.policies.interface import JurisdictionPolicy, Plan, fixed_plan
from mr_star.policies.paper.assignment import assign_clusters
from mr_star.policies.paper.clustering import Cluster, Clusterer, load_kmeans
from mr_star.policies.paper.crisis_mitigation import CrisisMitigator
from mr_star.policies.paper.docks import assign_by_docks, dock_distances

RESTARTS = 10
_AREAS_IN_ALL_RESTARTS = 10_000
"""A large site gets fewer restarts of K-means, since its divisions differ little."""


class HBfvg(JurisdictionPolicy):
    """Gives each robot a fixed K-means jurisdiction (lines 1 to 3 of Algorithm 1).

    In a building, jurisdictions go by travel time, types and hours instead.
    """

    knows_buildings = True

    def __init__(self, site: Site, seed: int) -> None:
        self._site = site
        self._clusterer = Clusterer(site.scenario, seed)
        if site.is_uniform:  # a building needs K-means only in a crisis
            load_kmeans()
        self._plan: Plan | None = None

    def plan(self, state: FleetState) -> Plan:
        """Returns the jurisdictions, which are made from the first state that it is given."""
        if self._plan is None:
            self._plan = fixed_plan(self.divide(state))
        return self._plan

    def divide(self, state: FleetState) -> list[Cluster]:
        robots, areas = range(len(state.robots)), range(len(state.levels))
        if not self._site.is_uniform:
            return BuildingShares(self._site, state.rates).divide(robots)
        restarts = RESTARTS
        if not self._site.scenario.planner.as_printed:
            restarts = min(max(_AREAS_IN_ALL_RESTARTS // len(areas), 1), RESTARTS)
        clusters = self._clusterer.split(areas, len(robots), state.rates, restarts)
        if (away := dock_distances(self._site)) is None:
            assigned = assign_clusters(self._site, state, robots, clusters)
        else:
            assigned = assign_by_docks(self._site, away, clusters)
        return [assigned.get(robot, ()) for robot in robots]

    def adopt(self, homes: Sequence[Cluster], *, as_divided: bool = False) -> None:
        self._plan = fixed_plan(homes)


class HBfvgCm(HBfvg):
    """Adds crisis mitigation to the jurisdictions of H-BFVG, which completes Algorithm 1."""

    _mitigator: CrisisMitigator | None = None

    def plan(self, state: FleetState) -> Plan:
        """Returns the jurisdictions, less the areas that are locked to surge robots."""
        plan = super().plan(state)
        if self._mitigator is None:
            self._mitigator = CrisisMitigator(self._site, _homes(plan), self._clusterer)
        crisis = self._mitigator.update(state)
        if crisis is not None and crisis is not plan.crisis:
            plan = self._plan = _in_crisis(
                _homes(plan), crisis, self._site.scenario.planner.crisis_repairs
            )
        return plan


def _homes(plan: Plan) -> list[Cluster]:
    return [assignment.home for assignment in plan.assignments]


def _in_crisis(homes: Sequence[Cluster], crisis: Crisis, repairs: Sequence[str]) -> Plan:
    bound = {cluster.robot: cluster.areas for cluster in crisis.clusters if not cluster.released}
    locked = {area for areas in bound.values() for area in areas}
    assignments = []
    for robot, home in enumerate(homes):
        own = tuple(area for area in home if area not in locked)
        if robot in bound:
            kept = own if "keep_home" in repairs and robot in crisis.overloaded else ()
            assignments.append(Assignment(home, bound[robot] + kept, surge=True))
        else:
            stays = "stay_put" in repairs and not own
            assignments.append(Assignment(home, own, awaited=home if stays else ()))
    return Plan(tuple(assignments), crisis)
