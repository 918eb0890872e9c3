"""Where and when each robot will next be free, and what it could do from there."""

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.battery import Costs
from mr_star.model.decay import decayed
from mr_star.model.events import Activity
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, STATION, Bools, Floats, Ints


class Outlook:
    """Per robot: the `place` where its present visit ends, in `free` seconds, with `battery`.

    `book` plays further visits forward. `open[robot, area]` is False for an area set aside.
    `unattended` marks the areas that no robot is serving, or stands at while it is still fresh.
    """

    def __init__(self, site: Site, state: FleetState) -> None:
        robots = state.robots
        self._state = state
        self._metres = site.distances.matrix
        drain = sum(robot.drain for robot in robots) / len(robots)
        self.costs = costs = Costs(site.scenario.robots, state.speed, drain)
        self.place = np.array([robot.place for robot in robots])
        self.free, self.battery = np.zeros((2, len(robots)))
        self.open = np.ones((len(robots), len(state.levels)), dtype=bool)
        halfway = (FULL + site.scenario.thresholds) / 2
        self.unattended = np.ones(len(state.levels), dtype=bool)
        for i, robot in enumerate(robots):
            self.battery[i] = robot.battery_at(state.time)
            if robot.set_aside:
                self.open[i, list(robot.set_aside)] = False
            if robot.activity != Activity.WAITING:
                self.free[i] = max(robot.eta - state.time, 0.0)
            if robot.serving is not None:
                self.free[i] += costs.restore_time(float(state.levels[robot.place]))
            self.battery[i] -= drain * self.free[i]
            if robot.is_charging:
                self._charge(i)
            fresh = robot.place != STATION and state.levels[robot.place] > halfway[robot.place]
            if robot.serving is not None or fresh:
                self.unattended[robot.place] = False

    def feasible(self) -> Bools:
        """For each robot, the areas it could serve next without charging."""
        costs, state, metres = self.costs, self._state, self._metres[self.place, :-1]
        level = decayed(state.levels, state.rates, self.free[:, None] + metres / costs.speed)
        needed = costs.charge_needed(metres + self._metres[STATION, :-1], costs.restore_time(level))
        battery = self.battery[:, None]
        return (needed < battery) & (battery >= costs.robots.battery.reserve) & self.open

    def arrivals(self, area: int) -> Floats:
        """When each robot could be at an area, by way of the charger if it needs that."""
        costs, metres = self.costs, self._metres
        direct = self.free + metres[self.place, area] / costs.speed
        home = metres[self.place, STATION] / costs.speed
        filling = (FULL - self.battery + home * costs.drain) / costs.robots.battery.charge_rate
        detour = self.free + home + filling + metres[STATION, area] / costs.speed
        times = np.where(self._can_go(self.place, self.battery, area), direct, detour)
        return np.where(self.open[:, area], times, np.inf)

    def book(self, robot: int, area: int) -> None:
        """Plays a visit forward, with a charge before it if the robot would need one."""
        if not self._can_go(self.place[[robot]], self.battery[[robot]], area)[0]:
            self._drive(robot, STATION, 0.0)
            self._charge(robot)
        self._drive(robot, area, self.costs.restore_time(float(self._state.levels[area])))

    def _can_go(self, places: Ints, batteries: Floats, area: int) -> Bools:
        costs = self.costs
        way = self._metres[places, area] + self._metres[STATION, area]
        needed = costs.charge_needed(way, costs.restore_time(self._state.levels[[area]]))
        return (needed < batteries) & (batteries >= costs.robots.battery.reserve)

    def _drive(self, robot: int, place: int, working: float) -> None:
        seconds = self._metres[self.place[robot], place] / self.costs.speed + working
        self.place[robot] = place
        self.free[robot] += seconds
        self.battery[robot] -= self.costs.drain * seconds

    def _charge(self, robot: int) -> None:
        self.free[robot] += (FULL - self.battery[robot]) / self.costs.robots.battery.charge_rate
        self.battery[robot] = FULL
