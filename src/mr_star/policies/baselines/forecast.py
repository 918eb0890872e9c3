"""Forecasts where and when each robot will next be free, and what it could do from there."""

from collections.abc import Sequence

import numpy as np

from mr_star.maps.site import Site
from mr_star.maps.travel import ChargerPaths
from mr_star.model.decay import decayed
from mr_star.model.events import Activity
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Bools, Floats
from mr_star.model.visits import charge_time, is_feasible


class FleetPaths:
    """Stacks the `ChargerPaths` of every robot. `nearest_row` indexes a robot's `rows`."""

    def __init__(self, site: Site) -> None:
        self.of: Sequence[ChargerPaths] = [
            site.charger_paths(robot) for robot in range(len(site.scenario.fleet))
        ]
        self.rows = np.array([paths.rows for paths in self.of])
        self.nearest = np.array([paths.nearest for paths in self.of])
        self.nearest_row = self.nearest - site.places.chargers[0]
        self.to_nearest = np.array([paths.to_nearest for paths in self.of])


class FleetForecast:
    """A robot's present visit ends at `place`, in `free` seconds, and leaves it with `battery`.

    All robots are taken to follow one `model`, at the fleet's mean speed and drain. `onward` holds
    the metres from each robot's `place` to every area. `open[robot, area]` is False for an area
    that the robot has set aside. `unattended` marks the areas that no robot is serving, or stands
    at while they are still fresh.
    """

    def __init__(self, site: Site, paths: FleetPaths, state: FleetState) -> None:
        robots = state.robots
        self._state = state
        self.paths = paths
        drain = sum(robot.drain for robot in robots) / len(robots)
        self.model = model = site.typical_model.learnt(state.speed, drain)
        self.place = np.array([robot.place for robot in robots])
        self.free, self.battery = np.zeros((2, len(robots)))
        self._metres, self._robots = site.distances.matrix, np.arange(len(robots))
        self.onward = self._metres[self.place]
        self.open = np.ones((len(robots), len(state.levels)), dtype=bool)
        halfway = (FULL + site.scenario.thresholds) / 2
        self.unattended = np.ones(len(state.levels), dtype=bool)
        for i, robot in enumerate(robots):
            if robot.at_charger:
                self.onward[i] = paths.of[i].metres_from(robot.place)
            self.battery[i] = model.battery_at(robot, state.time)
            if robot.set_aside:
                self.open[i, list(robot.set_aside)] = False
            if robot.activity != Activity.WAITING:
                self.free[i] = max(robot.eta - state.time, 0.0)
            if robot.serving is not None:
                self.free[i] += model.restore_time(float(state.levels[robot.place]))
            self.battery[i] -= drain * self.free[i]
            if robot.is_charging:
                self._charge(i)
            fresh = not robot.at_charger and state.levels[robot.place] > halfway[robot.place]
            if robot.serving is not None or fresh:
                self.unattended[robot.place] = False

    def feasible(self) -> Bools:
        """Returns, for each robot, the areas that it could serve next without charging."""
        model, state, areas = self.model, self._state, slice(len(self._state.levels))
        metres = self.onward[:, areas]
        level = decayed(state.levels, state.rates, self.free[:, None] + model.travel_time(metres))
        driving = model.travel_time(metres + self.paths.to_nearest[:, areas])
        able: Bools = is_feasible(model, self.battery[:, None], driving, model.restore_time(level))
        return able & self.open

    def arrivals(self, area: int) -> Floats:
        """Returns when each robot could be at an area, by way of a charger if it needs that."""
        model, paths, here = self.model, self.paths, (self._robots, self.place)
        direct = self.free + model.travel_time(self.onward[:, area])
        driving = model.travel_time(paths.to_nearest[here])
        charged = self.free + driving + charge_time(model, self.battery, driving)
        detour = charged + model.travel_time(
            paths.rows[self._robots, paths.nearest_row[here], area]
        )
        times = np.where(self._can_go(slice(None), area), direct, detour)
        return np.where(self.open[:, area], times, np.inf)

    def book(self, robot: int, area: int) -> None:
        """Adds a visit to the forecast, with a charge before it if the robot would need one."""
        if not self._can_go(robot, area):
            paths, place = self.paths.of[robot], self.place[robot]
            self._spend(robot, self.model.travel_time(paths.to_nearest[place]))
            self._charge(robot)
            self.onward[robot] = paths.metres_from(paths.nearest[place])
        restoring = self.model.restore_time(float(self._state.levels[area]))
        self._spend(robot, self.model.travel_time(self.onward[robot, area]) + restoring)
        self.place[robot], self.onward[robot] = area, self._metres[area]

    def _can_go(self, robots: int | slice, area: int) -> Bools:
        model = self.model
        driving = model.travel_time(self.onward[robots, area] + self.paths.to_nearest[robots, area])
        restoring = model.restore_time(self._state.levels[area])
        able: Bools = is_feasible(model, self.battery[robots], driving, restoring)
        return able

    def _spend(self, robot: int, seconds: float) -> None:
        self.free[robot] += seconds
        self.battery[robot] -= self.model.drain * seconds

    def _charge(self, robot: int) -> None:
        self.free[robot] += charge_time(self.model, self.battery[robot], 0.0)
        self.battery[robot] = FULL
