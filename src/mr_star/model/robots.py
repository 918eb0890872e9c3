"""Robots and their types."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple

from mr_star.model.keys import TINY, Key
from mr_star.model.limits import MOST_ROBOTS
from mr_star.model.types import FULL, Pose


@dataclass(frozen=True)
class Battery:
    """How a battery drains and charges, and how much of it a robot holds back."""

    drain: Annotated[float, Key("Percent a second of driving or restoring", least=0)] = 0.1
    charge_rate: Annotated[float, Key("Percent a second", above=0, least=TINY)] = 25.0
    reserve: Annotated[float, Key("No visit starts below this percent", least=0, most=FULL)] = 20.0
    margin: Annotated[float, Key("Share by which travel is overestimated", least=0)] = 0.25
    standby: Annotated[
        float | None,
        Key("From 100% to 0 while idle off a charger", least=1, since=2, is_duration=True),
    ] = None


@dataclass(frozen=True)
class RobotType:
    """A kind of robot, with the names of the fleet's robots of that kind."""

    names: Annotated[
        tuple[str, ...], Key("Each must be a ROS namespace", least=1, most=MOST_ROBOTS)
    ]
    speed: Annotated[float, Key("Metres a second", above=0, least=TINY)] = 1.0
    radius: Annotated[float, Key("Paths keep more than this from walls", least=0)] = 0.25
    restore_rate: Annotated[float, Key("Levels restored a second", above=0, least=TINY)] = 25.0
    service_time: Annotated[float, Key("Added to each restoration", least=0, is_duration=True)] = (
        0.0
    )
    battery: Annotated[Battery, Key("How the battery drains and charges")] = Battery()
    docks: Annotated[Mapping[str, Pose], Key("Each robot's own charger, by its name")] = field(
        default_factory=dict
    )
    type: Annotated[str, Key("The name by which areas and chargers know it", since=2)] = ""
    trip_overhead: Annotated[
        float, Key("Added to every trip", least=0, since=2, is_duration=True)
    ] = 0.0

    def is_among(self, types: Collection[str]) -> bool:
        """Returns whether the `types` of an area or a charger admit it. An empty list does."""
        return not types or self.type in types


@dataclass(frozen=True)
class MixedFleet(RobotType):
    """A fleet of several `groups`. To a program that expects one kind, all are like the first."""

    groups: tuple[RobotType, ...] = ()


def fleet_of(groups: Sequence[RobotType]) -> RobotType:
    """Returns the value of a scenario's `robots`."""
    if len(groups) == 1:
        return groups[0]
    whole: dict[str, Any] = {
        "names": tuple(name for group in groups for name in group.names),
        "docks": {name: dock for group in groups for name, dock in group.docks.items()},
    }
    return MixedFleet(**(vars(groups[0]) | whole), groups=tuple(groups))


class Robot(NamedTuple):
    """One robot of the fleet. If it has a `dock`, it charges there in place of the station."""

    name: str
    type: RobotType
    dock: Pose | None
