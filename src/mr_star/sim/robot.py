"""The ideal body that the event simulator gives each agent."""

import math
from collections import deque

from mr_star.fleet.agent import Agent, Go
from mr_star.maps.site import Site
from mr_star.model.events import Activity, AreaLevels, RobotStatus, Visit
from mr_star.model.types import FULL, STATION, Point
from mr_star.sim.battery import battery_after
from mr_star.sim.navigation import walk


class IdealRobot:
    """Drives and drains exactly as the scenario says. `due` is when its activity ends."""

    def __init__(self, site: Site, index: int) -> None:
        self._site = site
        self._robots = site.scenario.robots
        dock = self._robots.docks.get(self._robots.names[index])
        self._dock = dock.point if dock else site.scenario.station
        self.agent = Agent(site, index, self._dock)
        self.due = 0.0
        self._position = self._dock
        self._time = self._odometer = self._set_off = 0.0
        self._battery = FULL

    def complete(self, now: float, areas: AreaLevels) -> Visit | None:
        """Ends the activity that is due, and returns the visit if that ends too."""
        self._advance(now)
        activity = self.agent.activity
        if activity == Activity.TRAVELLING:
            self._position = self._target()
            self.due = now + (self.agent.arrive(now, areas, self._battery) or 0.0)
        elif activity != Activity.WAITING:
            if activity == Activity.CHARGING:
                self._battery = FULL
            return self.agent.finish(now, self._battery)
        return None

    def decide(self, now: float, areas: AreaLevels) -> None:
        """Lets a waiting agent choose."""
        self._advance(now)
        self._set_off = self._odometer
        command = self.agent.decide(now, areas, self._battery)
        self.due = (
            now + command.metres / self._robots.speed if isinstance(command, Go) else command.until
        )

    def halt(self, now: float) -> None:
        """Drops its visit and stands where it is, until `decide` is called again."""
        self._advance(now)
        travelling = self.agent.activity == Activity.TRAVELLING
        if travelling:
            path = self._site.floor.path(self._position, self._target()) or [self._position]
            self._position, _ = walk(self._position, deque(path), self._odometer - self._set_off)
        if self.agent.activity != Activity.WAITING:
            self.agent.give_up(now, self._position if travelling else None)
        self.due = math.inf

    def status(self, now: float) -> RobotStatus:
        """Its report. On the way, its position is the place it last left."""
        self._advance(now)
        return self.agent.status(now, self._battery, self._position, self._odometer)

    def _target(self) -> Point:
        place = self.agent.place
        return self._dock if place == STATION else self._site.scenario.areas[place].point

    def _advance(self, now: float) -> None:
        if now == self._time:
            return
        seconds, self._time = now - self._time, now
        activity = self.agent.activity
        self._battery = battery_after(self._battery, activity, seconds, self._robots.battery)
        if activity == Activity.TRAVELLING:
            self._odometer += self._robots.speed * seconds
