"""Gets a real robot to a pose, through Nav2's rejections, aborts and false successes."""

import math
import random
from collections.abc import Callable
from enum import Enum, auto
from itertools import takewhile

from mr_star.maps.floor import Floor
from mr_star.model.types import Point, Pose
from mr_star.robot.interface import Job, Outcome, RobotInterface, RobotLimits, Steps
from mr_star.robot.sensors import Sensors
from mr_star.robot.stall import StallDetector

_FIRST_BACKOFF = 2.0
_LONGEST_BACKOFF = 16.0
_POSE_LAG = 2.0
"""The pose has this many seconds to catch up with a goal's success."""

_RIGHT_OF_WAY = 0.4
"""Of two robots head-on, the one heading within 90° of this bearing goes first. It is skew to the
map's axes and diagonals, along which corridors run."""

_AGREED_ROUNDS = 3
_CLEAR_OF_PASSAGE = 2.0
"""Nav2 finds no way past a robot that waits within this many metres of a passage's mouth."""


class TripEnd(Enum):
    """How a trip ended."""

    ARRIVED = auto()
    ARRIVED_AFTER_RETRY = auto()
    UNREACHABLE = auto()
    REFUSED = auto()
    """Nav2 took no goal, which says nothing about the place."""
    CALLED_OFF = auto()

    @property
    def arrived(self) -> bool:
        """Whether the robot is at its goal."""
        return self in (TripEnd.ARRIVED, TripEnd.ARRIVED_AFTER_RETRY)


class Navigator:
    """Makes one robot's trips, and runs its other jobs against a deadline.

    `is_driving` is true while it waits for a job that moves the robot. `refusal` says why the last
    such job was not even taken, and is empty if it was. `floor` is the one that it is on.
    """

    def __init__(
        self,
        interface: RobotInterface,
        sensors: Sensors,
        stall: StallDetector,
        floor: Floor,
        limits: RobotLimits,
        jitter: random.Random,
        warn: Callable[[str], None],
    ) -> None:
        self._interface = interface
        self._sensors = sensors
        self._stall = stall
        self.floor = floor
        self._limits = limits
        self._jitter = jitter
        self._warn = warn
        self.is_driving = self._on_trip = False
        self.refusal = ""

    @property
    def is_trying(self) -> bool:
        """Whether the robot should be getting somewhere. It should not if Nav2 takes no goal."""
        return self._on_trip and not self.refusal

    def trip(
        self,
        name: str,
        goal: Point,
        send: Callable[[], Job],
        seconds: float,
        stop: Callable[[], bool],
    ) -> Steps[TripEnd]:
        """Repeats `send` until the robot is at `goal`, which should take `seconds`, or `stop`."""
        self._stall.begin_goal()
        self._on_trip = True
        try:
            end = yield from self._repeat(
                name, goal, send, seconds, lambda: stop() or self._stall.gets_nowhere
            )
        finally:
            self._on_trip = False
        return TripEnd.UNREACHABLE if end == TripEnd.CALLED_OFF and not stop() else end

    def _repeat(
        self,
        name: str,
        goal: Point,
        send: Callable[[], Job],
        seconds: float,
        stop: Callable[[], bool],
    ) -> Steps[TripEnd]:
        failures = rejections = 0
        patience = self._sensors.now + self._limits.goal_patience
        while not stop():
            job = send()
            problem = yield from self.drive(job, seconds, stop)
            problem = problem or (yield from self._confirm(goal))
            if not problem:
                return TripEnd.ARRIVED_AFTER_RETRY if failures or rejections else TripEnd.ARRIVED
            if stop():
                break
            self._warn(f"the goal at {name} {problem}")
            if job.outcome == Outcome.REJECTED:
                rejections += 1
                if self._sensors.now > patience:
                    return TripEnd.REFUSED
            else:
                failures += 1
                patience = self._sensors.now + self._limits.goal_patience
                if failures >= self._limits.goal_attempts:
                    return TripEnd.UNREACHABLE
                yield from self._give_way(goal, failures, seconds, stop)
            backoff = min(_FIRST_BACKOFF * 2 ** min(failures + rejections - 1, 8), _LONGEST_BACKOFF)
            yield from self._back_off(backoff * self._jitter.uniform(0.5, 1.5), stop)
        return TripEnd.CALLED_OFF

    def _back_off(self, seconds: float, stop: Callable[[], bool]) -> Steps[None]:
        """Waits before the next goal, but no longer than a lost server takes to come back."""
        missing = self._interface.missing
        was_lost = bool(missing())
        yield from self.pause(seconds, lambda: stop() or (was_lost and not missing()))

    def drive(self, job: Job, seconds: float, stop: Callable[[], bool]) -> Steps[str | None]:
        """Attends a job that moves the robot."""
        start = self._sensors.odometer

        def watch() -> bool:
            if self._sensors.odometer > start:
                self.refusal = ""
            return stop()

        self.is_driving = True
        try:
            problem = yield from self.attend(job, seconds, watch)
        finally:
            self.is_driving = False
        if job.has_result:
            self.refusal = ""
        elif problem and not stop():
            self.refusal = problem if job.outcome != Outcome.PENDING else ""
        return problem

    def attend(self, job: Job, seconds: float, stop: Callable[[], bool]) -> Steps[str | None]:
        """Waits for a job that should take `seconds`. Returns what went wrong, or None."""
        allowed = self._limits.deadline(seconds)
        try:
            yield from self.pause(allowed, lambda: job.outcome != Outcome.PENDING or stop())
        finally:
            if unfinished := job.outcome == Outcome.PENDING:
                job.cancel()
        if unfinished:
            return "was called off" if stop() else f"did not finish within {allowed:.0f} s"
        return None if job.outcome == Outcome.SUCCEEDED else job.detail

    def pause(self, seconds: float, stop: Callable[[], bool]) -> Steps[None]:
        """Waits for `seconds`, or until `stop`."""
        until = self._sensors.now + seconds
        while self._sensors.now < until and not stop():
            yield

    def _confirm(self, goal: Point) -> Steps[str | None]:
        """Nav2 reports success for a goal inside a wall, so the pose decides."""
        yield from self.pause(_POSE_LAG, lambda: self._sensors.is_near(goal))
        if self._sensors.position is None:
            return "succeeded, but no pose confirms it"
        if self._sensors.is_near(goal):
            return None
        return f"succeeded, but the robot is {math.dist(self._sensors.position, goal):.2f} m away"

    def _give_way(
        self, goal: Point, failures: int, seconds: float, stop: Callable[[], bool]
    ) -> Steps[None]:
        """At a narrow passage, one of two robots backs out and lets the other through.

        They need no link to agree: their headings decide who yields at the first failure. The
        other yields at its second, so that a busy passage starves neither. Then chance decides.
        """
        here = self._sensors.position
        if here is None:
            return
        path = self.floor.path(here, goal) or [here]
        ahead = list(takewhile(lambda point: math.dist(point, here) < _CLEAR_OF_PASSAGE, path))
        if not any(map(self.floor.is_chokepoint, ahead)):
            return
        has_priority = math.cos(here.bearing(ahead[-1]) - _RIGHT_OF_WAY) > 0
        turn = 2 if has_priority else 1
        yields = failures == turn or (failures > _AGREED_ROUNDS and self._jitter.random() < 0.5)
        if not yields or (refuge := self._refuge(here)) is None:
            return
        self._warn(f"backing out of a narrow passage to ({refuge.x:.1f}, {refuge.y:.1f})")
        began = self._sensors.now
        job = self._interface.navigate(Pose(*refuge, here.bearing(refuge)))
        if not (yield from self.drive(job, seconds, stop)):
            # The other robot needs about as long to come out after it.
            yield from self.pause(self._sensors.now - began, stop)

    def _refuge(self, here: Point) -> Point | None:
        """Returns the last place it has been that is well clear of every narrow passage."""
        narrow = [here]
        for point in reversed(self._sensors.trail):
            if self.floor.is_chokepoint(point):
                narrow.append(point)
            elif all(math.dist(point, spot) >= _CLEAR_OF_PASSAGE for spot in narrow):
                return point
        return None
