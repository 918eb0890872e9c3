"""The settings of measured mode, and of the truth that a simulation hides from it."""

from dataclasses import dataclass
from typing import NamedTuple

from mr_star.model.types import FULL


@dataclass(frozen=True)
class Quantity:
    """A property in its own `unit`. Left alone, it goes from `restored` towards `untended`."""

    restored: float
    untended: float
    unit: str = ""

    def level(self, value: float) -> float:
        """The level of a value: 100 when restored, and 0 when untended for ever."""
        return FULL * (value - self.untended) / (self.restored - self.untended)

    def value(self, level: float) -> float:
        """The inverse of `level`."""
        return self.untended + level / FULL * (self.restored - self.untended)


LEVEL = Quantity(FULL, 0.0)
"""The quantity of a scenario that names none."""


@dataclass(frozen=True)
class Sensing:
    """What the estimator assumes.

    `noise` is a reading's deviation in the quantity's unit; None stands for 2 points of level. A
    starting rate may be wrong by the factor `rate_error`, and its logarithm wanders by `drift` in
    an hour. Areas within about `correlation_length` metres share evidence; None takes twice the
    usual distance between neighbours.
    """

    noise: float | None = None
    rate_error: float = 3.0
    drift: float = 0.3
    correlation_length: float | None = None

    def level_noise(self, quantity: Quantity | None) -> float:
        """The noise in points of level."""
        scale = quantity or LEVEL
        return 2.0 if self.noise is None else abs(scale.level(self.noise) - scale.level(0))


class Reading(NamedTuple):
    """An area's level as a sensor gave it at `time`."""

    time: float
    area: int
    level: float


@dataclass(frozen=True)
class Truth:
    """How a simulated site differs from its scenario, and how its sensors behave.

    True rates are the given ones times up to `rate_error` either way. Their logarithms swing by
    `drift` over about `drift_time` seconds. Both are alike within `correlation_length` metres.
    Readings come `delay` seconds late, and the share `outliers` of them is nonsense. With a
    `sensor_period`, every area has a fixed sensor too.
    """

    rate_error: float = 1.0
    drift: float = 0.0
    drift_time: float = 3600.0
    correlation_length: float = 0.0
    outliers: float = 0.0
    delay: float = 0.0
    sensor_period: float = 0.0
