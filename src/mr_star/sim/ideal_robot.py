"""A robot of the event simulator: the real agent and inbox, in an ideal body."""

import math
from collections import deque
from dataclasses import replace
from random import Random

from mr_star.maps.building import Ride
from mr_star.maps.site import Site
from mr_star.model.events import Activity, AreaLevels, RobotStatus, Visit
from mr_star.model.types import FULL
from mr_star.robot.agent import Agent
from mr_star.robot.decisions import Go
from mr_star.robot.inbox import Inbox
from mr_star.robot.interface import RobotLimits
from mr_star.sim.navigation import walk

STUCK_AFTER = RobotLimits().stuck_timeout
DEAD_AFTER = 45.0
"""A robot notices after these seconds that a charger gives nothing."""


class IdealRobot:
    """Drives, rides and drains exactly as the scenario says. `due` is when its activity ends.

    It waits for a bay or a lift at that very spot, so taking its turn costs no time. The `seed`
    decides how far each trip is off its planned time, if the scenario's truth has uneven `trips`.
    """

    def __init__(self, site: Site, index: int, seed: int = 0) -> None:
        self.index = index
        self.agent = Agent(site, index)
        self.inbox = Inbox(site.scenario, index, self.agent)
        self._model, self._building = self.agent.access.model, self.agent.access.building
        self._lifts = site.scenario.lifts
        self._truth, self._chance = site.scenario.truth, Random(f"trips {seed} {index}")
        self._trip_factor = 1.0
        self.due = 0.0
        self._position = self.agent.destination
        self._time = self._odometer = self._set_off = self._to_drive = self._last_metres = 0.0
        self._rides: deque[Ride] = deque()
        self._queued: tuple[float, float] | None = None  # when, and with what battery
        self._battery = self._charged_from = FULL
        self._halted: float | None = None
        self._is_stuck = self._has_no_power = False

    def complete(self, now: float, truth: AreaLevels) -> Visit | None:
        """Ends the activity that is due, and returns the visit if that ends too."""
        self._advance(now)
        agent, activity = self.agent, self.agent.activity
        if activity is Activity.TRAVELLING:
            if self._rides:
                self._go_on(now)
            else:
                self._position, self._charged_from = agent.destination, self._battery
                self.due = now + (agent.arrive(now, truth, self._battery) or 0.0)
        elif activity is Activity.CHARGING and self._has_no_power:
            visit = agent.finish(now, self._battery) if self._battery > self._charged_from else None
            agent.give_up(now, None)
            agent.note_dead_charger(now)
            self._has_no_power = False
            return visit
        elif activity is not Activity.WAITING:
            if activity is Activity.CHARGING and self._battery > FULL - 1e-6:
                self._battery = FULL
            return agent.finish(now, self._battery)
        return None

    @property
    def is_free(self) -> bool:
        """Whether it waits, and is able to set off."""
        return self.agent.activity is Activity.WAITING and self._halted is None

    def decide(self, now: float) -> None:
        """Lets a free robot choose, by what its inbox holds."""
        assert self.inbox.areas is not None
        self._advance(now)
        command = self.agent.decide(now, self.inbox.areas, self._battery)
        if not isinstance(command, Go):
            self.due = command.until
            return
        self._trip_factor = self._truth.trip_factor(self._chance)
        if self._lifts or self._building.overhead:
            way = self.agent.way(self._position)
            self._rides, self._last_metres = deque(way.rides), way.metres
            self._drive(now, self._building.overhead if command.metres else 0.0)
        else:
            self._set_off, self._to_drive = self._odometer, math.inf
            self.due = now + self._trip_factor * self._model.travel_time(command.metres)

    def reconsider(self, now: float, *, has_power: bool) -> None:
        """Lets a busy robot act on news: it may end its charge sooner, or take a lift."""
        if self._queued:
            self._advance(now)
            self._go_on(now)
        elif self.agent.activity is Activity.CHARGING:
            self._advance(now)
            if has_power:
                self.due = self.agent.review_charge(now, self.inbox.areas, self._battery)
            elif not self._has_no_power:
                self.due = now + DEAD_AFTER
            self._has_no_power = not has_power

    def set_faults(self, now: float, *, stopped: bool, stuck: bool) -> None:
        """Halts or frees it. A halted robot drops its visit and stands where it is."""
        self._is_stuck = stuck
        if not (stopped or stuck):
            if self._halted is not None:
                self._advance(now)
            self._halted = None
        elif self._halted is None:
            self._halt(now)
            self._halted = now

    def status(self, now: float) -> RobotStatus:
        """Returns its report. On the way, its position is the place or door that it last left."""
        self._advance(now)
        status = self.agent.status(now, self._battery, self._position, self._odometer)
        if self._is_stuck and self._halted is not None and now >= self._halted + STUCK_AFTER:
            return replace(status, activity=Activity.STUCK)
        return status

    def _drive(self, now: float, overhead: float = 0.0) -> None:
        """Sets off for the next door, or for the goal."""
        self._set_off = self._odometer
        self._to_drive = self._rides[0].metres if self._rides else self._last_metres
        self.due = now + self._trip_factor * self._model.travel_time(self._to_drive + overhead)

    def _go_on(self, now: float) -> None:
        """Goes on from a lift's door: into the queue, into the lift, or out of it."""
        agent, ride = self.agent, self._rides[0]
        if agent.queues.holds_lift:
            agent.queues.leave_lift()
            agent.floor, self._position = ride.exit.floor, ride.exit.pose.point
            self._rides.popleft()
            self._drive(now)
            return
        self._position, self._to_drive = ride.entry.pose.point, 0.0
        since, battery = self._queued = self._queued or (now, self._battery)
        self.due = math.inf
        if agent.queues.take_lift(ride.lift, now):
            agent.note_wait(now - since, self._battery - battery)
            self._queued, self.due = None, now + self._trip_factor * self._lifts[ride.lift].time

    def _halt(self, now: float) -> None:
        """Stops it. One that is in a lift is left at the door by which it went in."""
        self._advance(now)
        agent = self.agent
        travelling = agent.activity is Activity.TRAVELLING
        if travelling and agent.queues.lift is None:
            goal = self._rides[0].entry.pose.point if self._rides else agent.destination
            path = self._building.floors[agent.floor].path(self._position, goal) or [self._position]
            self._position, _ = walk(self._position, deque(path), self._odometer - self._set_off)
        if agent.activity is not Activity.WAITING or agent.queues.bay is not None:
            agent.give_up(now, self._position if travelling else None)
        self._rides.clear()
        self._queued, self.due, self._has_no_power = None, math.inf, False

    def _advance(self, now: float) -> None:
        if now == self._time:
            return
        seconds, self._time = now - self._time, now
        agent, model, activity = self.agent, self._model, self.agent.activity
        if self._queued or self._has_no_power or activity is Activity.WAITING:
            is_plugged_in = agent.is_on_charger and not self._has_no_power
            if model.standby and self._halted is None and not is_plugged_in:
                self._battery = max(self._battery - model.standby * seconds, 0.0)
            return
        self._battery = model.battery_after(self._battery, activity, seconds)
        if activity is Activity.TRAVELLING:
            metres = min(model.speed * seconds / self._trip_factor, self._to_drive)
            self._odometer, self._to_drive = self._odometer + metres, self._to_drive - metres
