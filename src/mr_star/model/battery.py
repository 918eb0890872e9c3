"""What a visit costs in time and charge."""

from typing import NamedTuple, TypeVar

from mr_star.model.scenario import Robots
from mr_star.model.types import FULL, Floats

_Number = TypeVar("_Number", float, Floats)


class Costs(NamedTuple):
    """A robot's costs at its present estimates of speed and drain (the paper's 1 / b_rate)."""

    robots: Robots
    speed: float
    drain: float

    @classmethod
    def nominal(cls, robots: Robots) -> "Costs":
        """The costs at the scenario's own figures."""
        return cls(robots, robots.speed, robots.battery.drain)

    def restore_time(self, level_on_arrival: _Number) -> _Number:
        """Seconds spent restoring an area."""
        return self.robots.service_time + (FULL - level_on_arrival) / self.robots.restore_rate

    def charge_needed(self, metres: _Number, restoring: _Number) -> _Number:
        """Percent to set aside for driving `metres`, with the margin, and `restoring` seconds."""
        slowed = (1 + self.robots.battery.margin) / self.speed
        return self.drain * (metres * slowed + restoring)
