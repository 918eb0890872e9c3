"""Works out where each robot may charge, and which areas it can serve."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from mr_star.maps.building import NO_WAY, Building
from mr_star.maps.travel import ChargerPaths
from mr_star.model.hours import parse_hours
from mr_star.model.places import Spot
from mr_star.model.robots import Robot, RobotType
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, Bools, Floats
from mr_star.model.visits import VisitModel, charge_needed

MOST_STANDBY = 0.9
"""The most of a bay's time that may go to making up for its robots' standby."""

_LONGEST_QUEUE, _QUEUE_CHARGE = 3600.0, 10.0
_MOST_AHEAD = 20
"""The battery rule allows for up to this many robots ahead in the queue for a lift."""


@dataclass(frozen=True, eq=False)
class Access:
    """What one robot can do on its site. Robots that are alike share one.

    It starts at the charger `start`, and uses those of `paths.usable`. If they all fail, it tries
    the rest of `reachable`. `is_crowded` says that no bay can keep up with its standby.
    `service_times` holds its seconds of work at each area, before that of restoring the level.
    """

    model: VisitModel
    building: Building
    start: int
    reachable: tuple[int, ...]
    paths: ChargerPaths
    service_times: Floats
    can_serve: Bools
    is_crowded: bool = False

    @property
    def longest_work(self) -> Floats:
        """The seconds that it takes to restore each area from level 0."""
        return self.service_times + FULL / self.model.restore_rate


def longest_queue(scenario: Scenario) -> float:
    """Returns the seconds for which a robot must be able to wait at a bay.

    One with less standby left than this is given the bay by any robot that has more.
    """
    standbys = [kind.battery.standby for kind in scenario.robot_types if kind.battery.standby]
    return min([_LONGEST_QUEUE, *(seconds * _QUEUE_CHARGE / FULL for seconds in standbys)])


def standby_share(model: VisitModel) -> float:
    """Returns the share of its time for which an idle robot must charge to hold its battery."""
    return model.standby / (model.standby + model.charge_rate)


def window_lengths(scenario: Scenario) -> Floats:
    """Returns the seconds of each area's longest window, which are infinite if it has no hours."""
    longest = cache(lambda texts: max((parse_hours(t).seconds for t in texts), default=np.inf))
    return np.array([longest(area.hours) for area in scenario.areas], dtype=float)


def chargers_that_take(scenario: Scenario, robot: Robot) -> tuple[int, ...]:
    """Returns the chargers at which a robot is allowed. One with a dock uses no other."""
    chargers = list(enumerate(scenario.all_chargers, len(scenario.areas)))
    shared = (at for at, one in chargers if one.robot is None and robot.type.is_among(one.types))
    return tuple(at for at, one in chargers if one.robot == robot.name) or tuple(shared)


def fleet_access(
    scenario: Scenario, building_of: Callable[[RobotType], Building]
) -> tuple[Access, ...]:
    """Returns the access of every robot of the fleet."""
    alike: dict[object, _Options] = {}
    options = []
    for robot in scenario.fleet:
        takers = chargers_that_take(scenario, robot)
        if (key := (id(robot.type), robot.dock, takers)) not in alike:
            alike[key] = _Options(scenario, robot, building_of(robot.type), takers)
        options.append(alike[key])
    rations = zip(options, _rations(scenario, options), strict=True)
    return tuple(one.access(chargers) for one, chargers in rations)


class _Options:
    """Holds the chargers that some robots could get to, before the bays are rationed."""

    def __init__(
        self, scenario: Scenario, robot: Robot, building: Building, takers: tuple[int, ...]
    ) -> None:
        self._scenario, self._kind, self._building = scenario, robot.type, building
        self.model = _with_queues(scenario, VisitModel.of(robot.type))
        self.access = cache(self._access)
        places = scenario.place_table
        fitting = [at for at in takers if robot.dock or building.has_room[at]]
        self.start = fitting[0] if fitting else int(places.chargers[0])
        if robot.dock:
            row = building.lengths_from(Spot(robot.dock.point))
            self._paths = ChargerPaths.of_dock(
                building.distances, self.start, robot.dock.point, row
            )
        else:
            self._paths = ChargerPaths.of(building.distances, places)
        self.reachable = self.linked(self.start, fitting) if fitting else ()

    def can_hop(self, start: int, end: int) -> bool:
        """Returns whether a full battery takes the robot from one charger to another."""
        length = float(self._paths.metres_from(start)[end])
        needed = charge_needed(self.model, self.model.travel_time(length), 0.0)
        return start == end or (length < NO_WAY and needed < FULL)

    def linked(self, start: int, chargers: Sequence[int]) -> tuple[int, ...]:
        """Returns those of some chargers that the robot can get to, going from one to the next."""
        found, left = [start], [at for at in chargers if at != start]
        for here in found:
            near = [at for at in left if self.can_hop(here, at)]
            found += near
            left = [at for at in left if at not in near]
        return tuple(sorted(found))

    def _access(self, chargers: tuple[int, ...]) -> Access:
        scenario, model, count = self._scenario, self.model, len(self._scenario.areas)
        paths = self._paths.using(chargers or self.reachable or (self.start,))
        own = (area.service_time for area in scenario.areas)
        service = np.array([model.service_time if s is None else s for s in own], dtype=float)
        work, away = service + FULL / model.restore_rate, paths.to_nearest[:count]
        can_serve = (charge_needed(model, model.travel_time(2 * away), work) < FULL) & (
            away < NO_WAY
        )
        can_serve &= self._building.has_room[:count] & bool(self.reachable)
        can_serve[[i for i, a in enumerate(scenario.areas) if not self._kind.is_among(a.types)]] = 0
        if scenario.has_hours:
            can_serve &= work <= window_lengths(scenario)
        is_crowded = bool(self.reachable) and not chargers
        return Access(
            model, self._building, self.start, self.reachable, paths, service, can_serve, is_crowded
        )


def _with_queues(scenario: Scenario, model: VisitModel) -> VisitModel:
    """Returns the model with the charge for a wait at a bay, and at the lifts there and back."""
    others = len(scenario.fleet) - 1
    rides = sorted(lift.time for lift in scenario.lifts)[-max(len(scenario.floors) - 1, 2) :]
    seconds = 2 * min(others, _MOST_AHEAD) * sum(rides)
    if others and scenario.bays:
        seconds += longest_queue(scenario)
    return model._replace(queue_charge=model.standby * seconds)


def _rations(scenario: Scenario, options: Sequence[_Options]) -> list[tuple[int, ...]]:
    """Returns the chargers that each robot uses, or none if no bay has time for its standby.

    However the robots gather, no bay then has more of them than it can keep alive. Each robot gets
    the emptiest charger near its start, and then every other that has time to spare.
    """
    rations = [one.reachable for one in options]
    needy = [robot for robot, one in enumerate(options) if one.model.standby and one.reachable]
    if not (needy and scenario.bays):
        return rations
    loads = dict.fromkeys(scenario.place_table.chargers.tolist(), 0.0)
    shares = {robot: standby_share(options[robot].model) for robot in needy}
    granted: dict[int, list[int]] = {robot: [] for robot in needy}

    def grant(robot: int, chargers: Sequence[int]) -> bool:
        charger = min(chargers, key=loads.__getitem__, default=None)
        if charger is None or (loads[charger] and loads[charger] + shares[robot] > MOST_STANDBY):
            return False
        loads[charger] += shares[robot] * (charger in scenario.bays)
        granted[robot].append(charger)
        return True

    def first(robot: int) -> list[int]:
        return [at for at in rations[robot] if options[robot].can_hop(options[robot].start, at)]

    needy.sort(key=lambda robot: (len(rations[robot]), -shares[robot]))
    growing = [robot for robot in needy if grant(robot, first(robot))]
    while growing:
        growing = [r for r in growing if grant(r, sorted({*rations[r]}.difference(granted[r])))]
    for robot, chargers in granted.items():
        rations[robot] = options[robot].linked(chargers[0], chargers) if chargers else ()
    return rations
