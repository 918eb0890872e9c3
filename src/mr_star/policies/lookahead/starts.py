"""Starts each route at the end of its robot's present visit."""

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.policies.charge_schedule import charge_deadlines
from mr_star.policies.lookahead.state import ROW, SearchState
from mr_star.policies.route_book import when_free


def set_starts(search: SearchState, site: Site, state: FleetState) -> None:
    """Writes the robots. Call it after `set_prices`, since a visit under way restores its area."""
    starts, robots = search.stops[: len(state.robots) * ROW : ROW], search.robots
    pairs = zip(state.robots, site.access, strict=True)
    free, charge = np.array([when_free(robot, access, state) for robot, access in pairs]).T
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
