"""The parts of a building: its floors, lifts and chargers."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from mr_star.model.keys import Key
from mr_star.model.types import Coordinate, Point, Pose

FloorName = Annotated[str | None, Key("Its floor; the first one listed by default", since=2)]


@dataclass(frozen=True)
class FloorPlan:
    """The files of one floor."""

    map: Annotated[Path | None, Key("A Nav2 map's YAML file; leave it out for an open plane")] = (
        None
    )
    keepout: Annotated[Path | None, Key("The YAML file of a Nav2 keep-out mask")] = None


@dataclass(frozen=True)
class Lift:
    """A lift, which carries one robot at a time."""

    name: Annotated[str, Key("Unique among the lifts")]
    time: Annotated[
        float, Key("From arriving at one door to leaving by another", above=0, is_duration=True)
    ]
    doors: Annotated[Mapping[str, Pose], Key("Where a robot stands outside it, by floor")]


@dataclass(frozen=True)
class Charger:
    """A place at which robots charge. Unless it is the station, it holds one at a time."""

    name: Annotated[str, Key("Unique among the areas and chargers")]
    x: Coordinate
    y: Coordinate
    yaw: Annotated[float, Key("The heading of a robot on it, in radians")] = 0.0
    floor: FloorName = None
    types: Annotated[tuple[str, ...], Key("The types that it takes; any by default", since=2)] = ()
    robot: Annotated[str | None, Key("The robot whose private dock it is", since=2)] = None

    @property
    def point(self) -> Point:
        """Where a robot stands to charge."""
        return Point(self.x, self.y)

    @property
    def pose(self) -> Pose:
        """The point with the heading."""
        return Pose(self.x, self.y, self.yaw)
