"""The `battery_sim` node: a `BatteryState` for each simulated robot."""

import math

from sensor_msgs.msg import BatteryState

from mr_star.analysis.messages.topics import stamp
from mr_star.model.events import Activity, RobotStatus
from mr_star.model.types import FULL
from mr_star.ros.nodes.base import FleetNode, make_message
from mr_star.sim.battery import battery_after

_PERIOD = 1.0


class BatterySim(FleetNode):
    """Drains and charges by the activity that each robot reports."""

    def __init__(self) -> None:
        super().__init__("battery_sim")
        names = self.scenario.robots.names
        start = self.setting("initial_charge", FULL, "Percent at the start", 0, FULL)
        self._charge = [start] * len(names)
        self._since = [0.0] * len(names)
        self._activity = [Activity.STARTING] * len(names)
        self._outputs = [
            self.create_publisher(BatteryState, f"{n}/battery_state", 10) for n in names
        ]
        self.listen(RobotStatus, self._on_status)
        self.create_timer(_PERIOD, self._publish)

    def _on_status(self, status: RobotStatus) -> None:
        self._advance(status.robot, status.time)
        self._activity[status.robot] = status.activity

    def _advance(self, robot: int, time: float) -> None:
        if time > self._since[robot]:
            self._charge[robot] = battery_after(
                self._charge[robot],
                self._activity[robot],
                time - self._since[robot],
                self.scenario.robots.battery,
            )
            self._since[robot] = time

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
                if self._activity[robot] == Activity.CHARGING
                else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
            )
            output.publish(message)


NODE = BatterySim
