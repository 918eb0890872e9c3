"""The places that robots drive between."""

from collections.abc import Iterable, Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from mr_star.model.types import Ints, Point

STATION_NAME = "station"


class PlaceKind(Enum):
    """What a robot does at a place."""

    AREA = "area"
    CHARGER = "charger"


class Spot(NamedTuple):
    """A position on a floor. Floors are numbered in the scenario's order."""

    point: Point
    floor: int = 0


class Place(NamedTuple):
    """A named spot on a floor. A site with one map has only floor 0."""

    name: str
    kind: PlaceKind
    point: Point
    floor: int = 0

    @property
    def spot(self) -> Spot:
        """The position with the floor."""
        return Spot(self.point, self.floor)


class PlaceTable:
    """Numbers the places of a site. Those numbers index every table of distances and times.

    Areas come first, so an area's number also indexes arrays of levels and rates. `areas` and
    `chargers` hold the numbers of each kind, and `index` finds a place by its name.
    """

    def __init__(self, areas: Iterable[Place], others: Iterable[Place]) -> None:
        self._places = (*areas, *others)
        self.names = [place.name for place in self._places]
        self.points = [place.point for place in self._places]
        self.floors = [place.floor for place in self._places]
        self.index = {name: number for number, name in enumerate(self.names)}
        self.areas = self._of_kind(PlaceKind.AREA)
        self.chargers = self._of_kind(PlaceKind.CHARGER)
        self._chargers = frozenset(self.chargers.tolist())

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[Place]:
        return iter(self._places)

    def __getitem__(self, place: int) -> Place:
        return self._places[place]

    def is_area(self, place: int) -> bool:
        """Returns whether robots restore that place."""
        return place < len(self.areas)

    def is_charger(self, place: int) -> bool:
        """Returns whether robots charge at that place."""
        return place in self._chargers

    def _of_kind(self, kind: PlaceKind) -> Ints:
        return np.flatnonzero([place.kind is kind for place in self._places])
