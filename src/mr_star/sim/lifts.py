"""Simulates the lifts that robots call through `ChangeFloor`."""

import math
from dataclasses import dataclass

from mr_star.model.building import Lift
from mr_star.model.scenario import Scenario
from mr_star.sim.navigation import Ending, SimulatedRobot

_AT_THE_DOOR = 1.0


@dataclass
class Call:
    """One robot's ride. `left` is the seconds to go, and `problem` says why it was aborted."""

    robot: SimulatedRobot
    lift: Lift | None
    to_floor: str
    left: float = 0.0
    ending: Ending | None = None
    problem: str = ""


class Lifts:
    """Each carries one robot at a time, in the order of the calls."""

    def __init__(self, scenario: Scenario) -> None:
        self._floors, self._lifts = scenario.floor_names, {one.name: one for one in scenario.lifts}
        self._calls: list[Call] = []

    def floor_of(self, robot: SimulatedRobot) -> str:
        """Returns the name of the floor that a robot is on."""
        return self._floors[robot.floor]

    def call(self, robot: SimulatedRobot, name: str, to_floor: str) -> Call:
        """Begins a ride. It is aborted at once unless the robot stands at that lift's door."""
        lift = self._lifts.get(name)
        call, door = (
            Call(robot, lift, to_floor),
            lift.doors.get(self.floor_of(robot)) if lift else None,
        )
        if lift is None or to_floor not in lift.doors:
            call.ending, call.problem = Ending.ABORTED, f"no lift '{name}' goes to '{to_floor}'"
        elif door is None or math.dist(door.point, robot.pose.point) > _AT_THE_DOOR:
            call.ending, call.problem = Ending.ABORTED, f"the robot is not at the door of {name}"
        else:
            call.left = lift.time
            self._calls.append(call)
        return call

    def step(self, seconds: float) -> None:
        """Moves every lift. A ride that is cancelled leaves its robot where it began."""
        self._calls = [call for call in self._calls if call.ending is None]
        first = {call.lift.name: call for call in reversed(self._calls) if call.lift}
        for name, call in first.items():
            call.left -= seconds
            if call.left <= 0:
                call.robot.floor = self._floors.index(call.to_floor)
                call.robot.pose, call.ending = (
                    self._lifts[name].doors[call.to_floor],
                    Ending.SUCCEEDED,
                )
