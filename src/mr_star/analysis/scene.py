"""How the site stands now, for anything that draws it."""

import math

from mr_star.model.events import (
    AreaLevels,
    Assignments,
    Crisis,
    Event,
    RobotStatus,
    Roster,
    Standing,
)
from mr_star.model.scenario import Scenario

_FRAMES = 600
_LONGEST_FRAME, _ENDLESS_FRAME = 30.0, 2.0


def frame_period(duration: float) -> float:
    """Seconds between the drawings in a bag."""
    if math.isinf(duration):
        return _ENDLESS_FRAME
    return min(max(duration / _FRAMES, 1.0), max(_LONGEST_FRAME, duration / (10 * _FRAMES)))


class Scene:
    """The latest event of each kind. `headings` are the directions in which robots last moved."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.time = 0.0
        self.areas: AreaLevels | None = None
        self.robots: dict[int, RobotStatus] = {}
        self.headings: dict[int, float] = {}
        self.assignments: Assignments | None = None
        self.crisis: Crisis | None = None
        self.roster = Roster(0.0, (Standing.ACTIVE,) * len(scenario.robots.names))

    def add(self, event: Event) -> None:
        """Takes an event."""
        self.time = max(self.time, event.time)
        match event:
            case RobotStatus():
                before = self.robots.get(event.robot, event).position
                if before != event.position:
                    self.headings[event.robot] = before.bearing(event.position)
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
        """In a word or two, or why it is not at work."""
        standing, status = self.roster.standings[robot], self.robots.get(robot)
        if standing != Standing.ACTIVE or status is None:
            return (standing or Standing.ABSENT).name.lower()
        return status.activity.name.lower()
