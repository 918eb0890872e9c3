#!/usr/bin/env python3
"""A `Restore` server for a lamp: it shines for as long as the area needs.

Run it in the robot's namespace, and start robot.launch.py with restore:=true.
Replace `switch` with the call to your own device.
"""

from contextlib import suppress

import rclpy
from mr_star_ros.action import Restore
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Bool


class Lamp(Node):
    """Serves one goal at a time, without blocking."""

    def __init__(self) -> None:
        super().__init__("lamp")
        self.lit = False
        self.power = self.create_publisher(Bool, "lamp_on", 1)
        self.server = ActionServer(
            self,
            Restore,
            "restore",
            self.restore,
            goal_callback=lambda _: GoalResponse.REJECT if self.lit else GoalResponse.ACCEPT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def switch(self, *, on: bool) -> None:
        """Turns the device on or off."""
        self.lit = on
        self.power.publish(Bool(data=on))

    async def restore(self, goal: ServerGoalHandle) -> Restore.Result:
        """Shines until the time is up or the goal is cancelled."""
        start, needed = self.get_clock().now().nanoseconds, goal.request.expected_seconds
        over = Future()

        def check() -> None:
            nonlocal start
            now = self.get_clock().now().nanoseconds
            start = start or now  # a simulated clock reads 0 until its first tick arrives
            shone = (now - start) / 1e9
            if shone >= needed or goal.is_cancel_requested:
                over.set_result(None)
            else:
                goal.publish_feedback(Restore.Feedback(progress=shone / needed))

        timer = self.create_timer(0.1, check)
        self.switch(on=True)
        try:
            await over
        finally:
            self.switch(on=False)
            self.destroy_timer(timer)
        if goal.is_cancel_requested:
            goal.canceled()
            return Restore.Result(message="switched off early")
        goal.succeed()
        return Restore.Result()


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Lamp())
