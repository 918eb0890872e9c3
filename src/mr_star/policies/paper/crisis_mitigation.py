"""Forms surge clusters, binds robots to them and releases them (lines 18 to 26 of Algorithm 1)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Crisis, SurgeCluster
from mr_star.model.state import FleetState
from mr_star.model.types import Ints
from mr_star.policies.paper.assignment import assign_clusters
from mr_star.policies.paper.clustering import Cluster, Clusterer
from mr_star.policies.paper.crisis_detection import CrisisDetector, Response

_GRACE = 120.0
"""The seconds for which a crisis stands, whatever harm it does."""


class CrisisMitigator:
    """Answers one crisis at a time."""

    def __init__(self, site: Site, homes: Sequence[Cluster], clusterer: Clusterer) -> None:
        self._site = site
        self._homes = homes
        self._clusterer = clusterer
        self._unserved = np.empty(0, np.intp)
        self._is_lopsided = False
        self._detector = CrisisDetector(site, homes)
        self._crisis: Crisis | None = None
        self._is_active = False
        self._before: FleetState | None = None
        self._held: set[int] = set()
        self._restored: set[int | None] = set()

    def update(self, state: FleetState) -> Crisis | None:
        """Runs one cycle. Returns the latest crisis, as the same object if nothing changed."""
        before = self._crisis
        if before and self._is_active:
            self._crisis = self._release(before, state)
            if self._crisis is before and self._must_be_dropped(before, state):
                self._crisis = before.drop(state.time)
        elif response := self._detector.detect(state):
            self._crisis = self._declare(response, state)
        if self._crisis and self._crisis is not before:
            self._is_active = self._crisis.active
            self._unserved = self._left_out(self._crisis)
            largest = max(len(self._homes[robot]) for robot in self._crisis.overloaded)
            bound = (cluster for cluster in self._crisis.clusters if not cluster.released)
            self._is_lopsided = any(len(cluster.areas) > largest for cluster in bound)
        return self._crisis

    def _declare(self, response: Response, state: FleetState) -> Crisis:
        clusters = self._clusterer.split(
            response.urgent, len(response.team), state.rates, restarts=1
        )
        bound = assign_clusters(self._site, state, response.team, clusters)
        self._held, self._restored = set(bound), set()
        return Crisis(
            time=state.time,
            number=self._crisis.number + 1 if self._crisis else 1,
            declared=state.time,
            overloaded=response.overloaded,
            clusters=tuple(SurgeCluster(robot, areas) for robot, areas in bound.items()),
        )

    def _release(self, crisis: Crisis, state: FleetState) -> Crisis:
        """Releases each robot that is no longer held and whose cluster is not overloaded."""
        changed, shut = self._changed_areas(state), tuple(self._detector.shut(state))
        clusters = list(crisis.clusters)
        for index, cluster in enumerate(clusters):
            robot, aside = cluster.robot, state.robots[cluster.robot].set_aside + shut
            # Decay alone ends no overload, so most cycles need not look again.
            settled = robot not in self._held and not aside and changed.isdisjoint(cluster.areas)
            if cluster.released or settled:
                continue
            areas = [area for area in cluster.areas if area not in aside]
            if robot in self._held and not self._holds(robot, areas, crisis, state):
                self._held.remove(robot)
            if robot not in self._held and not self._detector.is_overloaded(areas, state):
                clusters[index] = replace(cluster, released=True)
        if tuple(clusters) == crisis.clusters:
            return crisis
        return replace(crisis, time=state.time, clusters=tuple(clusters))

    def _left_out(self, crisis: Crisis) -> Ints:
        """Returns the areas of the surge robots' jurisdictions that no robot has in the crisis."""
        planner = self._site.scenario.planner
        bound = [cluster for cluster in crisis.clusters if not cluster.released]
        keeping = crisis.overloaded if "keep_home" in planner.crisis_repairs else ()
        left = {area for c in bound if c.robot not in keeping for area in self._homes[c.robot]}
        return np.array(list(left.difference(*(c.areas for c in bound))), np.intp)

    def _must_be_dropped(self, crisis: Crisis, state: FleetState) -> bool:
        """Returns whether a crisis leaves a critical area to nobody, or overloads a robot further.

        As printed, a crisis lasts while its clusters are overloaded, which may be for ever.
        """
        scenario, areas = self._site.scenario, self._unserved
        if scenario.planner.as_printed or state.time <= crisis.declared + _GRACE:
            return False
        if self._is_lopsided or not len(areas):
            return self._is_lopsided
        critical = areas[state.levels[areas] <= scenario.thresholds[areas]].tolist()
        aside = (robot.set_aside for robot in state.robots)
        return bool(critical and set(critical).difference(*aside, self._detector.shut(state)))

    def _changed_areas(self, state: FleetState) -> set[int]:
        """Returns the areas that were restored, or whose rate changed, since the last call."""
        before, self._before = self._before or state, state
        changed = state.levels > before.levels
        if state.rates is not before.rates:
            changed |= state.rates != before.rates
        return set(changed.nonzero()[0].tolist())

    def _holds(self, robot: int, areas: Sequence[int], crisis: Crisis, state: FleetState) -> bool:
        """Returns whether a surge robot must stay with its cluster.

        It stays until it has restored one area there, unless it has to charge or other robots are
        already on their way to all of them.
        """
        report = state.robots[robot]
        if report.restored in areas and report.restored_at > crisis.declared:
            if "finish_cluster" not in self._site.scenario.planner.crisis_repairs:
                return False
            self._restored.add(report.restored)
        taken = {other.serving for other in state.robots if other is not report}
        is_away = report.is_charging or report.is_queueing
        return not is_away and not (taken | self._restored).issuperset(areas)
