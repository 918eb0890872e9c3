"""Small types that every layer shares."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

FULL = 100.0
"""A restored area's level, and a charged battery."""

STATION = -1
"""The station's index. Areas count from 0 and the station is the last row of every matrix."""

STATION_NAME = "station"


class Point(NamedTuple):
    """A position in the map frame, in metres."""

    x: float
    y: float

    def bearing(self, to: "Point") -> float:
        """The direction of `to` from here, in radians."""
        return math.atan2(to.y - self.y, to.x - self.x)

    def __str__(self) -> str:
        return f"({self.x:g}, {self.y:g})"


class Pose(NamedTuple):
    """A position and a heading in radians."""

    x: float
    y: float
    yaw: float = 0.0

    @property
    def point(self) -> Point:
        """The position alone."""
        return Point(self.x, self.y)
