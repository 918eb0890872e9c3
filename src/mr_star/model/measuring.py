"""The settings of measured mode, and of the truth that a simulation hides from it."""

from dataclasses import dataclass
from random import Random
from typing import Annotated, NamedTuple

from mr_star.model.keys import Key
from mr_star.model.types import FULL

_MOST_ERROR, _MOST_DRIFT = 100, 3
AS_PLANNED = (1.0, 1.0)
"""The `trips` of a site whose trips take exactly their planned time."""


@dataclass(frozen=True)
class Quantity:
    """A property in its own unit. Left alone, it goes from `restored` towards `untended`."""

    restored: Annotated[float, Key("Its value in a restored area")]
    untended: Annotated[float, Key("The value that it tends to")]
    unit: Annotated[str, Key("Such as ppm", omit_default=True)] = ""

    def level(self, value: float) -> float:
        """Returns the level of a value: 100 when restored, and 0 when untended for ever."""
        return FULL * (value - self.untended) / (self.restored - self.untended)

    def value(self, level: float) -> float:
        """Returns the value that a level stands for."""
        return self.untended + level / FULL * (self.restored - self.untended)


LEVEL = Quantity(FULL, 0.0)
"""The quantity of a scenario that names none."""


@dataclass(frozen=True)
class Sensing:
    """What the estimator assumes.

    With no `noise`, readings are off by about 2 levels. With no `correlation_length`, it is twice
    the usual distance between neighbouring areas.
    """

    noise: Annotated[
        float | None, Key("A reading's deviation, in the quantity's unit", least=0)
    ] = None
    rate_error: Annotated[
        float, Key("The factor by which a starting rate may be wrong", least=1, most=_MOST_ERROR)
    ] = 3.0
    drift: Annotated[
        float, Key("How far a rate's logarithm wanders in an hour", least=0, most=_MOST_DRIFT)
    ] = 0.3
    correlation_length: Annotated[
        float | None, Key("Metres within which areas share evidence", least=0)
    ] = None

    def level_noise(self, quantity: Quantity | None) -> float:
        """Returns the noise in levels."""
        scale = quantity or LEVEL
        return 2.0 if self.noise is None else abs(scale.level(self.noise) - scale.level(0))


class Reading(NamedTuple):
    """An area's level as a sensor gave it at `time`."""

    time: float
    area: int
    level: float


@dataclass(frozen=True)
class Truth:
    """How a simulated site differs from its scenario, and how its sensors behave."""

    rate_error: Annotated[
        float, Key("True rates are off by up to this factor", least=1, most=_MOST_ERROR)
    ] = 1.0
    drift: Annotated[float, Key("The swing of their logarithms", least=0, most=_MOST_DRIFT)] = 0.0
    drift_time: Annotated[float, Key("The time of a swing", least=10, is_duration=True)] = 3600.0
    correlation_length: Annotated[float, Key("Metres within which rates are alike", least=0)] = 0.0
    outliers: Annotated[float, Key("Share of readings that are nonsense", least=0, most=1)] = 0.0
    delay: Annotated[float, Key("By which readings are late", least=0, is_duration=True)] = 0.0
    sensor_period: Annotated[
        float, Key("Between readings of fixed sensors; 0 for none", least=0, is_duration=True)
    ] = 0.0
    trips: Annotated[
        tuple[float, float],
        Key(
            "The least and most multiple of its planned time that a trip takes",
            above=0.1,
            most=10,
            since=2,
        ),
    ] = AS_PLANNED

    def trip_factor(self, chance: Random) -> float:
        """Returns the multiple of its planned time that one trip takes."""
        return 1.0 if self.trips == AS_PLANNED else chance.uniform(*self.trips)
