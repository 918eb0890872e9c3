"""Lines 7 to 17 of Algorithm 1: is there a crisis, and who answers it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Activity
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.planning import equations
from mr_star.planning.assignment import anchor, robot_distances
from mr_star.planning.clustering import Cluster
from mr_star.planning.mean_travel import mean_approach, mean_elsewhere, mean_within


@dataclass(frozen=True)
class Response:
    """The home robots of M, the areas Γ, and the surge team of Eq. 7."""

    overloaded: tuple[int, ...]
    urgent: Cluster
    team: tuple[int, ...]


class CrisisDetector:
    """Watches the jurisdictions `homes`, one for each robot."""

    def __init__(self, site: Site, homes: Sequence[Cluster]) -> None:
        self._site = site
        self._planner = site.scenario.planner
        self._threshold = site.scenario.threshold
        self._homes = homes
        self._owner = np.zeros(len(site.scenario.areas), dtype=np.intp)
        for robot, home in enumerate(homes):
            self._owner[list(home)] = robot
        self._elsewhere = mean_elsewhere(site.distances)[:-1]
        self._approach = mean_approach(site.distances)[:-1]
        self._within = [mean_within(site.distances, home) for home in homes]

    def forecast(self, state: FleetState) -> Floats:
        """F̂ of every area, on the global duration matrix."""
        return equations.forecast_levels(
            state.levels, state.rates, self._elsewhere / state.speed, self._planner.central_forecast
        )

    def is_overloaded(self, areas: Sequence[int], state: FleetState, forecast: Floats) -> bool:
        """Eq. 3 for a jurisdiction or a surge cluster."""
        rows = list(areas)
        return equations.is_overloaded(state.levels[rows], forecast[rows], self._threshold)

    def detect(self, state: FleetState) -> Response | None:
        """The response to the highly urgent jurisdictions, if there are any."""
        critical = state.levels <= self._threshold
        if not critical.any():
            return None
        forecast = self.forecast(state)
        # An area that its robot cannot reach stays critical whoever is sent.
        aside = {area for report in state.robots for area in report.set_aside}
        suspects = {
            robot: [area for area in self._homes[robot] if area not in aside]
            for robot in sorted(set(self._owner[critical].tolist()))
        }
        overloaded = {r: a for r, a in suspects.items() if self.is_overloaded(a, state, forecast)}
        available = [
            robot
            for robot, report in enumerate(state.robots)
            if robot not in overloaded
            and not report.is_charging
            and report.activity != Activity.STARTING
        ]
        marked, urgent = [], []
        for robot, areas in overloaded.items() if available else ():
            predicted = [area for area in areas if forecast[area] <= self._threshold]
            report = state.robots[robot]
            if equations.is_externally_feasible(
                self._help_time(state, available, anchor(areas, forecast, state.rates)),
                self._within[robot] / state.speed,
                len(predicted),
                report.battery_at(state.time),
                report.drain,
            ):
                marked.append(robot)
                urgent += predicted
        if not marked:
            return None
        helpers = (
            self._helpers(state, forecast, available, urgent) if len(marked) < len(urgent) else []
        )
        return Response(tuple(marked), tuple(sorted(urgent)), tuple(sorted(marked + helpers)))

    def _help_time(self, state: FleetState, available: Sequence[int], area: int) -> float:
        """t_e: the soonest that an available robot with enough battery reaches the anchor."""
        seconds = robot_distances(self._site, state, available, [area])[:, 0] / state.speed
        reports = (state.robots[robot] for robot in available)
        return min(
            (
                time
                for time, report in zip(seconds.tolist(), reports, strict=True)
                if time * report.drain <= report.battery_at(state.time)
            ),
            default=math.inf,
        )

    def _helpers(
        self, state: FleetState, forecast: Floats, available: Sequence[int], urgent: list[int]
    ) -> list[int]:
        """r_p: the available robots that pass both the present-value and the battery test."""
        discount = self._planner.discount
        surge_value = equations.present_value(forecast[urgent], discount) / len(available)
        approach = self._approach[urgent] / state.speed
        return [
            robot
            for robot in available
            if equations.present_value(forecast[list(self._homes[robot])], discount) < surge_value
            and state.robots[robot].battery_at(state.time)
            >= equations.surge_cost(approach, len(available), state.robots[robot].drain)
        ]
