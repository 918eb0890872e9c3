"""Keeps the latest state of a site and its fleet, for anything that draws them."""

import math

from mr_star.model.events import (
    AreaLevels,
    Assignments,
    Availability,
    Crisis,
    Event,
    RobotStatus,
    Roster,
)
from mr_star.model.scenario import Scenario

_FRAMES = 600
_LONGEST_FRAME, _ENDLESS_FRAME = 30.0, 2.0


def frame_period(duration: float) -> float:
    """Returns the seconds between the drawings in the bag of a run of that length."""
    if math.isinf(duration):
        return _ENDLESS_FRAME
    return min(max(duration / _FRAMES, 1.0), max(_LONGEST_FRAME, duration / (10 * _FRAMES)))


class FleetSnapshot:
    """Holds the latest event of each kind, and the direction in which each robot last moved."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.time = 0.0
        self.areas: AreaLevels | None = None
        self.robots: dict[int, RobotStatus] = {}
        self.headings: dict[int, float] = {}
        self.assignments: Assignments | None = None
        self.crisis: Crisis | None = None
        self.roster = Roster(0.0, (Availability.ACTIVE,) * len(scenario.robot_names))

    def add(self, event: Event) -> None:
        """Updates the snapshot with an event."""
        self.time = max(self.time, event.time)
        match event:
            case RobotStatus():
                before = self.robots.get(event.robot, event)
                if before.position != event.position and before.floor == event.floor:
                    self.headings[event.robot] = before.position.bearing(event.position)
                self.robots[event.robot] = event
            case AreaLevels():
                self.areas = event
            case Assignments():
                self.assignments = event
            case Crisis():
                self.crisis = event if event.active else None
            case Roster():
                self.roster = event

    def doing(self, robot: int) -> str:
        """Returns a word for what a robot is doing, or for why it is not at work."""
        availability, status = self.roster.standings[robot], self.robots.get(robot)
        if availability != Availability.ACTIVE or status is None:
            return (availability or Availability.ABSENT).name.lower()
        return status.activity.name.lower()

    def waits_for(self, robot: int) -> str | None:
        """Returns the name of the lift or the bay for which a robot queues, if it does."""
        if (status := self.robots.get(robot)) is None:
            return None
        if status.lift is not None and not status.holds_lift:
            return self.scenario.lifts[status.lift].name
        if status.bay is not None and not status.holds_bay:
            return self.scenario.place_name(status.bay)
        return None

    def rides(self, robot: int) -> str | None:
        """Returns the name of the lift that a robot holds, if it does."""
        status = self.robots.get(robot)
        if status is None or status.lift is None or not status.holds_lift:
            return None
        return self.scenario.lifts[status.lift].name
