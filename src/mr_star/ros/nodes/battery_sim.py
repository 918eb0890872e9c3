"""The `battery_sim` node publishes a `BatteryState` for each simulated robot."""

import math
from collections.abc import Mapping
from typing import Any

from sensor_msgs.msg import BatteryState

from mr_star.messages.topics import stamp
from mr_star.model.events import Activity, RobotStatus, Run
from mr_star.model.faults import CHARGER_DOWN, STOPS, STUCK
from mr_star.model.types import FULL
from mr_star.model.visits import VisitModel
from mr_star.ros.adapters.fleet_node import FleetNode, make_message

_PERIOD = 1.0


class BatterySim(FleetNode):
    """Goes by the activity that each robot reports. A silent or stuck one draws nothing."""

    def __init__(self) -> None:
        super().__init__("battery_sim")
        names = self.scenario.robot_names
        start = self.setting("initial_charge", FULL, "Percent at the start", 0, FULL)
        self._models = [VisitModel.of(robot.type) for robot in self.scenario.fleet]
        self._charge = [start] * len(names)
        self._since = [0.0] * len(names)
        self._activity = [Activity.STARTING] * len(names)
        self._charger: list[str | None] = [None] * len(names)  # the one that each stands on
        self._outputs = [
            self.create_publisher(BatteryState, f"{n}/battery_state", 10) for n in names
        ]
        self._heard = [0.0] * len(names)
        self.state.load(self._resume)
        self.listen(RobotStatus, self._on_status)
        self.listen(Run, lambda _: None)  # which times the faults
        self.every(_PERIOD, self._publish)

    def _resume(self, saved: Mapping[str, Any]) -> None:
        for robot, name in enumerate(self.scenario.robot_names):
            if name in saved:
                self._charge[robot], self._since[robot], activity = saved[name]
                self._activity[robot], self._heard[robot] = Activity(activity), self._since[robot]

    def _on_status(self, status: RobotStatus) -> None:
        robot = status.robot
        if status.time >= self._heard[robot]:
            self._advance(robot, status.time)
            self._since[robot] = max(self._since[robot], status.time)
            is_queueing = status.activity.drains and not status.drains
            self._activity[robot] = Activity.WAITING if is_queueing else status.activity
            self._heard[robot] = status.time
            is_on = status.holds_bay or status.place not in self.scenario.bays
            is_on &= status.at_charger and not status.activity.drains
            self._charger[robot] = self.scenario.place_name(status.place) if is_on else None

    def _advance(self, robot: int, time: float) -> None:
        time = min(time, self._heard[robot] + self.scenario.planner.heartbeat_timeout)
        if any(self.faults.holds(kind, time, robot) for kind in (STOPS, STUCK)):
            self._since[robot] = max(self._since[robot], time)
        elif time > self._since[robot]:
            model, activity = self._models[robot], self._activity[robot]
            charge, seconds = self._charge[robot], time - self._since[robot]
            if activity.drains or activity == Activity.STARTING or self._has_power(robot, time):
                self._charge[robot] = model.battery_after(charge, activity, seconds)
            else:
                self._charge[robot] = max(charge - model.standby * seconds, 0.0)
            self._since[robot] = time

    def _has_power(self, robot: int, time: float) -> bool:
        charger = self._charger[robot]
        if charger is None:  # as after a restart of this node
            return self._activity[robot] == Activity.CHARGING
        return not self.faults.holds(CHARGER_DOWN, time, charger)

    def _publish(self) -> None:
        now = self.now()
        unmeasured = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        message = BatteryState(present=True, **dict.fromkeys(unmeasured, math.nan))
        message.header.stamp = stamp(make_message, now)
        for robot, output in enumerate(self._outputs):
            self._advance(robot, now)
            message.percentage = self._charge[robot] / FULL
            message.power_supply_status = (
                BatteryState.POWER_SUPPLY_STATUS_CHARGING
                if self._activity[robot] == Activity.CHARGING and self._has_power(robot, now)
                else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
            )
            output.publish(message)
        states = zip(self._charge, self._since, self._activity, strict=True)
        self.state.save(dict(zip(self.scenario.robot_names, states, strict=True)), durable=False)


NODE = BatterySim
