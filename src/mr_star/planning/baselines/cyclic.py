"""`cyclic`: what a practitioner would do."""

from collections.abc import Sequence

from mr_star.maps.site import Site
from mr_star.model.events import Assignment, RobotStatus
from mr_star.model.state import FleetState
from mr_star.planning.baselines.tours import closed_tour
from mr_star.planning.clustering import Cluster
from mr_star.planning.hierarchical import HBfvg
from mr_star.planning.policy import Plan


def repeat_laps(plan: Plan, laps: Sequence[Sequence[int]], robots: Sequence[RobotStatus]) -> Plan:
    """Keeps a lap ahead of every robot. With one area or none, a robot is left to BFVG to wait."""
    work = list(plan.assignments) or [Assignment(tuple(sorted(lap)), tuple(lap)) for lap in laps]
    for index, (lap, robot) in enumerate(zip(laps, robots, strict=True)):
        start = robot.stops_taken - robot.stops_taken % max(len(lap), 1)
        if len(lap) > 1 and (work[index].route is None or work[index].route_start != start):
            work[index] = Assignment(work[index].home, route=(*lap, *lap), route_start=start)
    return plan if tuple(work) == plan.assignments else Plan(tuple(work))


class Cyclic:
    """Each robot repeats a short closed tour of its H-BFVG jurisdiction."""

    def __init__(self, site: Site, seed: int) -> None:
        self._metres = site.distances.matrix
        self._jurisdictions = HBfvg(site, seed)
        self._laps: list[list[int]] = []
        self._plan = Plan(())

    def plan(self, state: FleetState) -> Plan:
        """A robot joins its tour at the nearest area, and resumes it after charging."""
        if not self._laps:
            homes = self._jurisdictions.plan(state).assignments
            for robot, work in zip(state.robots, homes, strict=True):
                nearest = sorted(work.home, key=self._metres[robot.place].__getitem__)
                self._laps.append(closed_tour(nearest, self._metres) if nearest else [])
        self._plan = repeat_laps(self._plan, self._laps, state.robots)
        return self._plan

    def divide(self, state: FleetState) -> list[Cluster]:
        return self._jurisdictions.divide(state)

    def adopt(self, homes: Sequence[Cluster]) -> None:
        self._jurisdictions.adopt(homes)
