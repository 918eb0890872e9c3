"""Keeps each robot's route for a policy that plans routes, and says when it is free."""

import math
from collections.abc import Sequence

from mr_star.maps.access import Access
from mr_star.model.events import Activity, Assignment, RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.model.visits import charge_time
from mr_star.policies.interface import Plan


class RouteBook:
    """Holds the route of each robot, and tracks how much of it is left.

    A stop is an area or a charger. A visit under way is never part of a route. Robots count the
    stops that they have taken, so a route means the same however late it arrives.
    """

    def __init__(self, robots: int) -> None:
        self.plan = Plan((Assignment(route=()),) * robots)

    def remaining(self, robot: RobotStatus) -> tuple[int, ...]:
        """Returns the stops that a robot has yet to set off for."""
        work = self.plan.assignments[robot.robot]
        return (work.route or ())[max(robot.stops_taken - work.route_start, 0) :]

    def is_idle(self, robot: RobotStatus) -> bool:
        """Returns whether a robot is waiting with no stop left."""
        return robot.activity == Activity.WAITING and not self.remaining(robot)

    def claimed(self, robots: Sequence[RobotStatus]) -> set[int]:
        """Returns the places that some robot is serving or has on its route."""
        serving = {robot.serving for robot in robots if robot.serving is not None}
        return serving.union(*map(self.remaining, robots))

    def assign(self, robot: RobotStatus, route: Sequence[int]) -> None:
        """Replaces the rest of a robot's route."""
        stops = tuple(map(int, route))
        work = list(self.plan.assignments)
        if stops == self.remaining(robot):
            return
        work[robot.robot] = Assignment(route=stops, route_start=robot.stops_taken)
        self.plan = Plan(tuple(work))


def when_free(robot: RobotStatus, access: Access, state: FleetState) -> tuple[float, float]:
    """Returns the seconds until a robot's visit ends, and its battery at that time."""
    model = access.model
    battery, to_go = model.battery_at(robot, state.time), robot.eta - state.time
    if robot.activity == Activity.CHARGING and robot.charges_until:
        seconds = max(robot.charges_until - state.time, 0.0)
        return seconds, min(battery + model.charge_rate * seconds + 1e-6, FULL)
    if robot.is_charging:
        to_go = max(to_go, 0.0)
        return to_go + charge_time(model.learnt(robot.speed, robot.drain), battery, to_go), FULL
    if robot.serving is None:
        return 0.0, battery
    if robot.activity == Activity.TRAVELLING:
        to_go = max(to_go, 0.0)
    on_arrival = state.levels[robot.place] * math.exp(min(-state.rates[robot.place] * to_go, 99))
    work = (
        access.service_times.item(robot.place) + (FULL - min(on_arrival, FULL)) / model.restore_rate
    )
    seconds = max(to_go + float(work), 0.0)
    return seconds, battery - robot.drain * seconds
