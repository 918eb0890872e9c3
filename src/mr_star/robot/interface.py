"""The seam between fleet logic and a robot: what the executor asks of the machine it runs on."""

from collections.abc import Generator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, Protocol, TypeVar

from mr_star.model.types import Pose

_T = TypeVar("_T")
Steps = Generator[None, None, _T]
"""Work that takes time. It yields whenever it has to wait, and is resumed at the next tick."""


class Outcome(Enum):
    """How a job stands."""

    PENDING = auto()
    SUCCEEDED = auto()
    REJECTED = auto()
    FAILED = auto()


class Job(Protocol):
    """Something the robot was asked to do."""

    @property
    def outcome(self) -> Outcome:
        """How it stands now."""

    @property
    def detail(self) -> str:
        """Why it did not succeed."""

    @property
    def has_result(self) -> bool:
        """Whether its server has said how it ended."""

    @property
    def code(self) -> int:
        """The error code of that result, or 0."""

    def cancel(self) -> None:
        """Asks the robot to stop doing it."""


class RideJob(Job, Protocol):
    """A ride in a lift."""

    @property
    def floor(self) -> str:
        """The name of the floor that the robot is on after a failure, or empty if it is unknown."""


class RobotInterface(Protocol):
    """A robot. No method blocks. Those that may give None do so on a robot without that part."""

    def missing(self) -> list[str]:
        """Returns the servers it needs that are not up, by their full names."""

    def topic(self, sensor: Literal["pose", "battery", "floor"]) -> str:
        """Returns the full name of the topic on which it looks for a sensor."""

    def halt(self) -> None:
        """Cancels every goal that could move the robot, whoever sent it."""

    def switch_off(self) -> None:
        """Cancels every goal of the device, whoever sent it."""

    def device_is_off(self) -> bool:
        """Returns whether the device is known to be off. At the start, that takes `switch_off`."""

    def navigate(self, goal: Pose) -> Job:
        """Drives to a pose."""

    def dock(self, dock: Pose) -> Job | None:
        """Drives to the dock and connects to it."""

    def undock(self) -> Job | None:
        """Backs off the dock."""

    def change_floor(
        self, lift: str, from_floor: str, to_floor: str, door: Pose, seconds: float
    ) -> RideJob:
        """Takes the lift at whose door the robot stands, to the `door` on another floor."""

    def restore(self, area: str, level: float, seconds: float) -> Job | None:
        """Runs the restoring device."""


@dataclass(frozen=True)
class RobotLimits:
    """How far the executor trusts its robot. These are parameters of the `bfvg` node."""

    arrival_tolerance: float = 0.5
    goal_attempts: int = 5
    goal_patience: float = 60.0
    battery_scale: float = 1.0
    battery_full: float = 95.0
    battery_timeout: float = 30.0
    stuck_timeout: float = 150.0

    def deadline(self, expected: float) -> float:
        """Returns the seconds allowed for a job that should take `expected`."""
        return self.goal_patience + 3 * expected
