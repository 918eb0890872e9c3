"""Starts each route at the end of its robot's present visit."""

import math

import numpy as np

from mr_star.maps.access import Access
from mr_star.maps.site import Site
from mr_star.model.events import Activity, RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.model.visits import charge_time
from mr_star.policies.charge_schedule import charge_deadlines
from mr_star.policies.lookahead.state import ROW, SearchState


def set_starts(search: SearchState, site: Site, state: FleetState) -> None:
    """Writes the robots. Call it after `set_prices`, since a visit under way restores its area."""
    starts, robots = search.stops[: len(state.robots) * ROW : ROW], search.robots
    pairs = zip(state.robots, site.access, strict=True)
    free, charge = np.array([_when_free(robot, access, state) for robot, access in pairs]).T
    robots["speed"] = [robot.speed for robot in state.robots]
    robots["drain"] = drain = np.array([robot.drain for robot in state.robots])
    starts["place"] = [robot.place for robot in state.robots]
    starts["done"], starts["battery"] = free, charge
    # In a building, the planner's bookings say whose turn it is.
    is_uniform, model = site.is_uniform, site.typical_model
    starts["due"] = charge_deadlines(free, charge, drain, model) if is_uniform else np.inf
    search.barred[:] = search.never
    for robot, seconds in zip(state.robots, free, strict=True):
        if robot.set_aside:
            search.barred[robot.robot, list(robot.set_aside)] = True
        if robot.serving is not None:
            search.areas["last"][robot.place] = seconds


def _when_free(robot: RobotStatus, access: Access, state: FleetState) -> tuple[float, float]:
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
