"""Where the routes start: the end of each robot's present visit."""

import math

import numpy as np

from mr_star.model.battery import Costs
from mr_star.model.events import Activity, RobotStatus
from mr_star.model.scenario import Robots
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.planning.lookahead.board import ROW, Board
from mr_star.planning.lookahead.rota import charge_deadlines


def set_starts(board: Board, fleet: Robots, state: FleetState) -> None:
    """Writes the robots. Call it after `set_prices`: a visit under way restores its area."""
    starts, costs = board.stops[: len(state.robots) * ROW : ROW], Costs.nominal(fleet)
    free, charge = np.array([_when_free(robot, costs, state) for robot in state.robots]).T
    board.robots["speed"] = [robot.speed for robot in state.robots]
    board.robots["drain"] = drain = np.array([robot.drain for robot in state.robots])
    starts["place"] = [robot.place % len(board.areas) for robot in state.robots]
    starts["done"], starts["battery"] = free, charge
    starts["due"] = charge_deadlines(free, charge, drain, fleet.battery)
    board.barred[:] = False
    for robot, seconds in zip(state.robots, free, strict=True):
        if robot.set_aside:
            board.barred[robot.robot, list(robot.set_aside)] = True
        if robot.serving is not None:
            board.areas["last"][robot.place] = seconds


def _when_free(robot: RobotStatus, costs: Costs, state: FleetState) -> tuple[float, float]:
    """In how many seconds its visit ends, and its battery then."""
    battery, to_go = robot.battery_at(state.time), robot.eta - state.time
    if robot.is_charging:
        rate = costs.robots.battery.charge_rate
        if robot.activity == Activity.CHARGING:
            battery += rate * (state.time - robot.time)
        to_go = max(to_go, 0.0)
        return to_go + max(FULL - battery + robot.drain * to_go, 0.0) / rate, FULL
    if robot.serving is None:
        return 0.0, battery
    if robot.activity == Activity.TRAVELLING:
        to_go = max(to_go, 0.0)
    on_arrival = state.levels[robot.place] * math.exp(min(-state.rates[robot.place] * to_go, 99))
    seconds = max(to_go + costs.restore_time(min(float(on_arrival), FULL)), 0.0)
    return seconds, battery - robot.drain * seconds
