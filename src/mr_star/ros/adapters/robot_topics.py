"""Feeds a robot's pose, battery, floor and sensor topics to its executor."""

import math
import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import DurabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64, String

from mr_star.errors import InputError
from mr_star.messages.topics import seconds
from mr_star.model.alarms import Alarm, Problem
from mr_star.model.measuring import LEVEL
from mr_star.robot.executor import Executor
from mr_star.robot.sensors import Sensors
from mr_star.ros.adapters.fleet_node import FleetNode, latched
from mr_star.ros.adapters.geometry import MAP_FRAME, position_of
from mr_star.ros.adapters.silence import Silence

_LOOK_EVERY, _LOCALISER_WAIT = 1.0, 15.0
_OVERTAKEN = 1.0
"""A pose with an older stamp is late news within these wall seconds, and then a clock's step."""


class RobotTopics:
    """`names` holds the full name of each topic. Nothing is heard until `feed` is called."""

    def __init__(self, node: FleetNode) -> None:
        self._node = node
        self._sensors: Sensors | None = None
        self._pose_stamp = self._pose_heard = -math.inf
        self._localiser = Silence(node.steady)
        self._given = {
            "pose": node.topic_setting("pose_topic", "amcl_pose", "Topic of the robot's pose"),
            "battery": node.topic_setting("battery_topic", "battery_state", "Topic of its battery"),
            "floor": "floor",
        }
        self.names: dict[str, str] = {
            key: node.resolve_topic_name(name) for key, name in self._given.items()
        }

    def problems(self) -> list[Problem]:
        """Warns if no localiser is up. Nav2's feedback would hide that, but not see a push."""
        if self._node.count_publishers(self.names["pose"]):
            self._localiser.heard()
        is_lost = self._localiser.has_lasted(_LOCALISER_WAIT)
        return [Alarm.NO_POSE.problem(topic=self.names["pose"])] if is_lost else []

    def feed(self, executor: Executor) -> None:
        """Subscribes to the topics."""
        node, sensors = self._node, executor.sensors
        self._sensors = sensors

        def on_pose(message: Any) -> None:
            self.see_pose(message.header, message.pose.pose)

        def on_battery(message: Any) -> None:
            executor.see_battery(message.percentage, message.power_supply_status, node.steady())

        def on_level(message: Any) -> None:
            if math.isfinite(message.data):
                sensors.see_level((node.scenario.quantity or LEVEL).level(message.data))
            else:
                node.drop("sensor", InputError(f"its value is {message.data}"))

        # AMCL latches its pose and is silent at rest; other localisers do not latch.
        for qos in (latched(1), qos_profile_sensor_data):
            node.create_subscription(PoseWithCovarianceStamped, self._given["pose"], on_pose, qos)
        node.create_subscription(
            BatteryState, self._given["battery"], on_battery, qos_profile_sensor_data
        )
        self._take_latched_battery(on_battery)
        # A lift's server latches the floor, and an operator's `ros2 topic pub` does not.
        for qos in (latched(1), 1) if len(node.scenario.floors) > 1 else ():
            node.create_subscription(String, "floor", lambda m: executor.see_floor(m.data), qos)
        if node.scenario.sensing:
            node.create_subscription(Float64, "sensor", on_level, qos_profile_sensor_data)

    def _take_latched_battery(self, on_battery: Callable[[Any], None]) -> None:
        """Subscribes again if the driver latches. Doing so always would make other drivers warn."""
        node = self._node

        def look() -> None:
            for driver in node.get_publishers_info_by_topic(self.names["battery"]):
                if driver.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                    qos = latched(1)
                    qos.reliability = driver.qos_profile.reliability
                    node.create_subscription(BatteryState, self._given["battery"], on_battery, qos)
                    timer.cancel()
                    return

        timer = node.wall_timer(_LOOK_EVERY, look)

    def see_pose(self, header: Any, pose: Any) -> None:
        """Takes a pose from the localiser or from Nav2's feedback, whose first can be empty."""
        stamp, now = seconds(header.stamp), time.monotonic()
        is_late = stamp < self._pose_stamp and now <= self._pose_heard + _OVERTAKEN
        if header.frame_id and header.frame_id != MAP_FRAME:
            cause = InputError(f"the pose is in frame '{header.frame_id}', not '{MAP_FRAME}'")
            self._node.drop(self.names["pose"], cause)
        elif header.frame_id and self._sensors and not is_late:
            self._pose_stamp, self._pose_heard = stamp, now
            self._sensors.see_pose(position_of(pose))
