"""Detects a crisis and chooses the robots that answer it (lines 7 to 17 of Algorithm 1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.decay import time_until
from mr_star.model.events import Activity
from mr_star.model.state import FleetState
from mr_star.model.types import Floats, Ints, Number
from mr_star.policies.paper import equations
from mr_star.policies.paper.assignment import anchor, robot_distances
from mr_star.policies.paper.clustering import Cluster
from mr_star.policies.paper.equations import mean_approach, mean_elsewhere, mean_within


@dataclass(frozen=True)
class Response:
    """Holds the robots of the jurisdictions M, the urgent areas Γ, and the surge team of Eq. 7."""

    overloaded: tuple[int, ...]
    urgent: Cluster
    team: tuple[int, ...]


class CrisisDetector:
    """Watches the jurisdictions `homes`, one for each robot."""

    def __init__(self, site: Site, homes: Sequence[Cluster]) -> None:
        self._site = site
        self._planner = site.scenario.planner
        self._thresholds = site.scenario.thresholds
        self._homes = homes
        self._owner = np.zeros(len(site.scenario.areas), dtype=np.intp)
        self._is_owned = np.zeros(len(self._owner), dtype=bool)
        for robot, home in enumerate(homes):
            self._owner[list(home)], self._is_owned[list(home)] = robot, True
        sums = site.distances.column_sums()
        self._elsewhere = mean_elsewhere(sums)[site.places.areas]
        self._approach = mean_approach(sums)[site.places.areas]
        self._model = site.typical_model
        self._within = [mean_within(site.distances.between(home, home)) for home in homes]

    def is_overloaded(self, areas: Sequence[int], state: FleetState) -> bool:
        """Returns whether a surge cluster is overloaded (Eq. 3)."""
        rows = np.array(areas, np.intp)
        return equations.is_overloaded(
            state.levels[rows], self._forecast(state, rows), self._thresholds[rows]
        )

    def detect(self, state: FleetState) -> Response | None:
        """Returns the response to the highly urgent jurisdictions, or None if there are none."""
        if (state.levels > self._thresholds).all():
            return None
        forecast = self._forecast(state, slice(None))
        overloaded = self._overloaded(state, forecast)
        if not overloaded:
            return None
        available = [
            robot
            for robot, report in enumerate(state.robots)
            if robot not in overloaded
            and not (report.is_charging or report.is_queueing)
            and report.activity != Activity.STARTING
        ]
        marked, urgent = self._highly_urgent(state, forecast, overloaded, available)
        if not marked:
            return None
        available = self._able(available, urgent)
        helpers = (
            self._helpers(state, forecast, available, urgent) if len(marked) < len(urgent) else []
        )
        if not self._planner.as_printed:
            helpers = [robot for robot in helpers if not self._has_critical_area(state, robot)]
        if "no_helpers" in self._planner.crisis_repairs:
            helpers = []
        if "spare_helpers" in self._planner.crisis_repairs:
            helpers = [robot for robot in helpers if self._can_be_spared(state, robot, urgent)]
        if not helpers and "need_helper" in self._planner.crisis_repairs:
            return None
        return Response(tuple(marked), tuple(sorted(urgent)), tuple(sorted(marked + helpers)))

    def _highly_urgent(
        self,
        state: FleetState,
        forecast: Floats,
        overloaded: dict[int, list[int]],
        available: list[int],
    ) -> tuple[list[int], list[int]]:
        """Returns the robots of M and the areas Γ. Each of those robots can serve all of Γ."""
        marked, urgent = list[int](), list[int]()
        for robot, areas in overloaded.items() if available else ():
            predicted = [area for area in areas if forecast[area] <= self._thresholds[area]]
            report = state.robots[robot]
            able = self._able(available, [*urgent, *predicted])
            if len(self._able([*marked, robot], [*urgent, *predicted])) <= len(marked) or not able:
                continue
            if equations.is_externally_feasible(
                self._help_time(state, able, anchor(areas, forecast, state.rates)),
                self._seconds(state, self._within[robot]),
                len(predicted),
                self._model.battery_at(report, state.time),
                report.drain,
            ):
                marked.append(robot)
                urgent += predicted
        return marked, urgent

    def shut(self, state: FleetState) -> list[int]:
        """Returns the areas that are outside their hours, to which no help can be sent."""
        if (timetable := state.timetable) is None:
            return []
        work, now = self._site.access[0].longest_work, state.time
        return [a for a in timetable.limited if timetable.earliest_start(a, now, work[a]) > now]

    def _able(self, robots: list[int], areas: list[int]) -> list[int]:
        """Returns those of some robots that can serve all of some areas."""
        if self._site.is_uniform:
            return robots
        return [robot for robot in robots if self._site.access[robot].can_serve[areas].all()]

    def _seconds(self, state: FleetState, metres: Number) -> Number:
        """Returns a trip's time at the fleet's mean speed, as the paper's matrix T holds it."""
        if (speed := state.speed) != self._model.speed:
            self._model = self._model.learnt(speed, self._model.drain)
        return self._model.travel_time(metres)

    def _forecast(self, state: FleetState, rows: Ints | slice) -> Floats:
        """Returns the forecast levels F̂ of some areas, on the global duration matrix."""
        elsewhere = self._seconds(state, self._elsewhere[rows])
        visits = self._planner.central_forecast
        return equations.forecast_levels(state.levels[rows], state.rates[rows], elsewhere, visits)

    def _overloaded(self, state: FleetState, forecast: Floats) -> dict[int, list[int]]:
        """Returns the areas of each overloaded jurisdiction, by robot.

        An area that is set aside or shut is left out, because it stays critical whoever is sent.
        """
        counted = self._is_owned.copy()
        counted[[area for report in state.robots for area in report.set_aside]] = False
        counted[self.shut(state)] = False
        size, predicted, critical = (
            np.bincount(self._owner[counted & marked], minlength=len(self._homes))
            for marked in (counted, forecast <= self._thresholds, state.levels <= self._thresholds)
        )
        return {
            robot: [area for area in self._homes[robot] if counted[area]]
            for robot in np.flatnonzero(equations.overload(size, predicted, critical)).tolist()
        }

    def _help_time(self, state: FleetState, available: Sequence[int], area: int) -> float:
        """Returns t_e, the least seconds in which an available robot can afford to reach `area`."""
        seconds = self._seconds(state, robot_distances(self._site, state, available, [area])[:, 0])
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
        """Returns r_p, the available robots that pass the present-value and battery tests."""
        discount = self._planner.discount
        surge_value = equations.present_value(forecast[urgent], discount) / len(available)
        approach = self._seconds(state, self._approach[urgent])
        return [
            robot
            for robot in available
            if equations.present_value(forecast[list(self._homes[robot])], discount) < surge_value
            and state.robots[robot].battery_at(state.time)
            >= equations.surge_cost(approach, len(available), state.robots[robot].drain)
        ]

    def _has_critical_area(self, state: FleetState, robot: int) -> bool:
        """Returns whether a robot has a critical area, which would wait through every crisis."""
        home = list(
            set(self._homes[robot]).difference(state.robots[robot].set_aside, self.shut(state))
        )
        return bool((state.levels[home] <= self._thresholds[home]).any())

    def _can_be_spared(self, state: FleetState, robot: int, urgent: list[int]) -> bool:
        """Returns whether a robot can help and be back before any of its own areas is critical."""
        home = list(self._homes[robot])
        out = robot_distances(self._site, state, [robot], urgent)[0]
        back = self._site.distances.between([urgent[out.argmin()]], home)[0]
        left = time_until(state.levels[home], state.rates[home], self._thresholds[home])
        return bool((self._seconds(state, out.min() + back) < left).all())
