"""What a policy may know."""

from collections.abc import Sequence
from dataclasses import dataclass

from mr_star.model.events import RobotStatus
from mr_star.model.hours import Timetable
from mr_star.model.types import Floats


@dataclass(slots=True, eq=False)
class FleetState:
    """The paper's state s: the present levels and rates, and each robot's latest report."""

    time: float
    levels: Floats
    rates: Floats
    robots: Sequence[RobotStatus]
    timetable: Timetable | None = None
    """The areas' windows, on a site that has any."""

    @property
    def speed(self) -> float:
        """The mean of the robots' estimates of their speed."""
        return sum(robot.speed for robot in self.robots) / len(self.robots)
