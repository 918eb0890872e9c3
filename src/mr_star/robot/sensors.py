"""What a robot knows of itself: the steady time, where it is, and its charge."""

import math
from collections import deque

from mr_star.model.types import Point
from mr_star.model.visits import VisitModel
from mr_star.robot.battery import BatteryGauge
from mr_star.robot.interface import RobotLimits

_TRAIL_STEP = 0.2
_TRAIL_LENGTH = 1000
_RECENT = 3.0
_NOISE, _MOVED = 0.2, 0.5
"""A standing robot's pose may wander by the first in metres. By the second, it has been moved."""


class Sensors:
    """The node feeds it and the executor reads it. `position` is None until the first pose.

    `was_moved` is set by any pose that is off the spot given to `stand_at`, and then stays set.
    While the robot `is_carried` by a lift, its odometer stands still.
    """

    def __init__(self, limits: RobotLimits, model: VisitModel) -> None:
        self._tolerance = limits.arrival_tolerance
        self.now = 0.0
        self.battery = BatteryGauge(model, limits.battery_scale, limits.battery_timeout)
        self.position: Point | None = None
        self.trail: deque[Point] = deque(maxlen=_TRAIL_LENGTH)
        self.odometer = 0.0
        self.was_moved = self.is_carried = False
        self._spot: tuple[Point, Point] | None = None  # the goal, and where it really stopped
        self._sensed = (-math.inf, math.nan)

    def see_pose(self, position: Point) -> None:
        """Takes a pose estimate."""
        if not all(map(math.isfinite, position)):
            return
        if self._spot and self.position is None and self.is_near(position, self._spot[0]):
            self._spot = self._spot[0], position
        self.position = position
        if self._spot:
            goal, stopped = self._spot
            allowed = max(self._tolerance, _MOVED) if self.is_near(goal) else _NOISE
            self.was_moved |= math.dist(position, stopped) > allowed
        # Steps shorter than this are mostly the localiser's noise.
        step = math.dist(self.trail[-1], position) if self.trail else 0.0
        if (step >= _TRAIL_STEP or not self.trail) and not self.is_carried:
            self.odometer += step
            self.trail.append(position)

    def start_over(self, position: Point) -> None:
        """Forgets the floor that the robot has left. A pose far from `position` is from there."""
        self.trail.clear()
        if self.position and not self.is_near(position):
            self.position = position

    def stand_at(self, goal: Point | None) -> None:
        """Notes that the robot should now stay at a point, or with None that it may move."""
        self._spot, self.was_moved = goal and (goal, self.position or goal), False

    def see_level(self, level: float) -> None:
        """Takes what the robot's own sensor says of the place it is at."""
        self._sensed = self.now, level

    @property
    def level(self) -> float | None:
        """The reading of the robot's own sensor, if it is recent."""
        time, level = self._sensed
        return level if self.now - time <= _RECENT else None

    def is_near(self, point: Point, other: Point | None = None) -> bool:
        """Returns whether a point is within the tolerance of another, or of the robot's pose."""
        other = other or self.position
        return other is not None and math.dist(other, point) <= self._tolerance
