"""What an agent goes by, and what it can decide to do next."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mr_star.maps.travel import ChargerPaths
from mr_star.model.types import Floats
from mr_star.model.visits import VisitModel, charge_needed, is_feasible


@dataclass(frozen=True, slots=True)
class Go:
    """Drive `metres` to an area or a charger, which should take `seconds`. Then call `arrive`.

    The metres are the trip's length, in which rides and overhead count too.
    """

    target: int
    metres: float
    seconds: float


@dataclass(frozen=True, slots=True)
class Wait:
    """Stand still. Call `decide` again at `until`, or when assignments, rates or queues change."""

    until: float = math.inf


@dataclass(frozen=True, slots=True)
class Charge:
    """Go and charge. If it `is_planned`, other work does not tempt the robot out of the queue."""

    is_planned: bool = False


class Situation(NamedTuple):
    """A robot as it decides. It stands at the place `standing`, if at any.

    `metres` are those to every place, and `full` is the percent at which it ends a charge.
    """

    now: float
    levels: Floats
    rates: Floats
    metres: Floats
    standing: int | None
    battery: float
    full: float
    model: VisitModel
    paths: ChargerPaths

    @property
    def is_at_charger(self) -> bool:
        """Whether it stands on a charger or beside it."""
        return self.standing in self.paths.points

    @property
    def is_charged(self) -> bool:
        """Whether it is at a charger, and has nothing to gain there."""
        return self.battery >= self.full and self.standing in self.paths.points

    def can_serve(self, area: int, restoring: float) -> bool:
        """Applies the battery rule to a visit that would begin now."""
        metres = float(self.metres[area]) + float(self.paths.to_nearest[area])
        return bool(
            is_feasible(self.model, self.battery, self.model.travel_time(metres), restoring)
        )

    def charge_to_reach(self, place: int) -> float:
        """Returns the percent to set aside for the way to a place."""
        return charge_needed(self.model, self.model.travel_time(float(self.metres[place])), 0.0)
