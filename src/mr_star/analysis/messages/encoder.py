"""Events to messages."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mr_star.analysis.messages.topics import TOPICS, Factory, stamp
from mr_star.analysis.metrics import RUN_FORMAT
from mr_star.model import events as ev
from mr_star.model.measuring import LEVEL, Reading
from mr_star.model.scenario import Scenario
from mr_star.model.scenario_text import scenario_text


class Encoder:
    """Makes the messages of one scenario."""

    def __init__(self, scenario: Scenario, make: Factory) -> None:
        self._scenario = scenario
        self._make = make
        self._robots = scenario.robots.names

    def encode(self, event: ev.Event) -> Any:
        """The message for the event's topic."""
        fields = self._fields(event)
        return self._make(TOPICS[type(event)].type, stamp=self._stamp(event.time), **fields)

    def reading(self, reading: Reading) -> Any:
        """A `Reading`, in the unit of the scenario's quantity."""
        return self._make(
            "mr_star_ros/msg/Reading",
            stamp=self._stamp(reading.time),
            area=self._scenario.place_name(reading.area),
            value=float((self._scenario.quantity or LEVEL).value(reading.level)),
        )

    def _fields(self, event: ev.Event) -> dict[str, Any]:  # noqa: PLR0911 (one for each kind)
        match event:
            case ev.Run():
                return {
                    "format": RUN_FORMAT,
                    "start": self._stamp(event.start),
                    "duration": float(event.duration),
                    "ended": event.ended,
                    "policy": event.scenario.planner.policy,
                    "seed": event.seed,
                    "scenario": scenario_text(event.scenario),
                }
            case ev.AreaLevels():
                return {
                    "names": self._names(range(len(event.levels))),
                    "levels": event.levels,
                    "rates": event.rates,
                    "thresholds": self._scenario.thresholds,
                }
            case ev.Estimates():
                return self._fields(event.areas)
            case ev.Roster():
                return {
                    "robots": list(self._robots),
                    "standings": np.array(event.standings, np.uint8),
                    "paused": event.paused,
                    "closed": self._names(event.closed),
                }
            case ev.RobotStatus():
                return self._status(event)
            case ev.Visit():
                return {
                    "robot": self._robots[event.robot],
                    "target": self._scenario.place_name(event.target),
                    "depart": self._stamp(event.depart),
                    "arrive": self._stamp(event.arrive),
                    "battery": event.battery,
                }
            case ev.Assignments():
                robots = list(map(self._assignment, self._robots, event.robots))
                return {"version": event.version, "robots": robots}
            case ev.Crisis():
                return {
                    "number": event.number,
                    "active": event.active,
                    "declared": self._stamp(event.declared),
                    "overloaded": [self._robots[robot] for robot in event.overloaded],
                    "clusters": list(map(self._cluster, event.clusters)),
                }

    def _status(self, status: ev.RobotStatus) -> dict[str, Any]:
        x, y = map(float, status.position)
        return {
            "robot": self._robots[status.robot],
            "activity": int(status.activity),
            "place": self._scenario.place_name(status.place),
            "eta": self._stamp(status.eta),
            "position": self._make("geometry_msgs/msg/Point", x=x, y=y, z=0.0),
            "battery": float(status.battery),
            "odometer": float(status.odometer),
            "speed": float(status.speed),
            "drain": float(status.drain),
            "version": status.version,
            "restored": "" if status.restored is None else self._names([status.restored])[0],
            "restored_at": self._stamp(status.restored_at),
            "set_aside": self._names(status.set_aside),
            "stops_taken": status.stops_taken,
        }

    def _assignment(self, robot: str, work: ev.Assignment) -> Any:
        return self._make(
            "mr_star_ros/msg/Assignment",
            robot=robot,
            home=self._names(work.home),
            areas=self._names(work.areas),
            awaited=self._names(work.awaited),
            surge=work.surge,
            routed=work.route is not None,
            route=list(map(self._scenario.place_name, work.route or ())),
            route_start=work.route_start,
            fallback=self._stamp(work.fallback),
        )

    def _cluster(self, cluster: ev.SurgeCluster) -> Any:
        return self._make(
            "mr_star_ros/msg/SurgeCluster",
            robot=self._robots[cluster.robot],
            areas=self._names(cluster.areas),
            released=cluster.released,
        )

    def _names(self, areas: Iterable[int]) -> list[str]:
        return [self._scenario.areas[area].name for area in areas]

    def _stamp(self, time: float) -> Any:
        return stamp(self._make, time)
