"""Adds the robots' way between places to a simulated run, which by itself has only its ends."""

import heapq
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np

from mr_star.maps.floor import Floor
from mr_star.maps.map_floor import MapFloor
from mr_star.maps.site import Site
from mr_star.model.events import Activity, Event, RobotStatus
from mr_star.model.measuring import AS_PLANNED
from mr_star.model.places import Spot
from mr_star.model.types import Floats, Point

_REMEMBERED_PATHS = 20_000


@dataclass(frozen=True, eq=False)
class _Trip:
    status: RobotStatus
    times: Floats
    corners: Floats
    metres: float
    speed: float
    """The least at which the robot can be driving, so its odometer never has to go back."""

    def position(self, time: float) -> Point:
        return Point(*(float(np.interp(time, self.times, axis)) for axis in self.corners.T))

    def report(self, time: float) -> RobotStatus:
        status = self.status
        return replace(
            status,
            time=time,
            position=self.position(time),
            battery=status.battery_at(time),
            odometer=status.odometer + min(self.speed * (time - status.time), self.metres),
        )


def with_waypoints(events: Iterable[Event], site: Site, period: float) -> Iterator[Event]:
    """Adds a report at each turn of a path and every `period` seconds. No metric changes."""
    scenario = site.scenario
    for_drawing = cache(_for_drawing)

    @lru_cache(_REMEMBERED_PATHS)
    def corners(ground: Floor, start: Point, goal: Point) -> tuple[Floats, Floats]:
        floor, slack = for_drawing(ground)
        turns = _turns(np.array(floor.path(start, goal) or [start, goal]), slack)
        along = np.concatenate([[0], np.hypot(*np.diff(turns, axis=0).T).cumsum()])
        return turns, along / (along[-1] or 1)

    trips: dict[int, _Trip] = {}
    due: list[tuple[float, int, int, _Trip]] = []
    for number, event in enumerate(events):
        while due and due[0][0] < event.time - 1e-6:
            time, robot, _, trip = heapq.heappop(due)
            if trips.get(robot) is trip:
                yield trip.report(time)
        if not isinstance(event, RobotStatus):
            yield event
            continue
        known = trips.pop(event.robot, None)
        if event.activity != Activity.TRAVELLING or event.lift is not None:
            yield event
        elif known and (known.status.place, known.status.eta) == (event.place, event.eta):
            trips[event.robot] = known
            yield replace(event, position=known.position(event.time))
        else:
            goal, metres, arrival = _next_leg(site, event)
            ground = site.access[event.robot].building.floors[event.floor]
            turns, shares = corners(ground, event.position, goal)
            times = event.time + shares * (arrival - event.time)
            trip = _Trip(event, times, turns, metres, _least_speed(site, event))
            trips[event.robot] = trip
            end = min(arrival, scenario.duration)
            frames = range(math.floor(event.time / period) + 1, math.ceil(end / period))
            for time in {*trip.times[1:-1].tolist(), *(frame * period for frame in frames)}:
                heapq.heappush(due, (time, event.robot, number, trip))
            yield event


def _least_speed(site: Site, status: RobotStatus) -> float:
    trips = site.scenario.truth.trips
    return status.speed if trips == AS_PLANNED else site.access[status.robot].model.speed / trips[1]


def _for_drawing(floor: Floor) -> tuple[Floor, float]:
    """Returns a floor on which paths are quick to find, and the metres by which they may stray."""
    if not isinstance(floor, MapFloor):
        return floor, 0.0
    coarse = floor.coarse()
    return coarse, 1.5 * coarse.grid.resolution


def _next_leg(site: Site, status: RobotStatus) -> tuple[Point, float, float]:
    """Returns the goal or lift door to which a robot drives, its metres, and when it gets there."""
    goal = site.scenario.goal_of(status.robot, status.place)
    building = site.access[status.robot].building
    if not (site.scenario.lifts or building.overhead):
        return goal, math.inf, status.eta
    start, end = Spot(status.position, status.floor), Spot(goal, site.places.floors[status.place])
    way = building.way(start, end, max(status.eta - status.time, 0.0) * status.speed)
    if way.rides:
        goal, metres = way.rides[0].entry.pose.point, way.rides[0].metres
    else:
        metres = way.metres
    return goal, metres, status.time + metres / status.speed


def _turns(path: Floats, slack: float) -> Floats:
    """Returns the points that keep the path within `slack`, by Douglas and Peucker's method."""
    if len(path) < 3:
        return path
    (across, up), offsets = path[-1] - path[0], path - path[0]
    away = np.abs(offsets @ (up, -across)) / (math.hypot(across, up) or math.inf)
    if away[farthest := int(away.argmax())] <= slack:
        return path[[0, -1]]
    before, after = _turns(path[: farthest + 1], slack), _turns(path[farthest:], slack)
    return np.concatenate([before[:-1], after])
