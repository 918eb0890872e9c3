#!/usr/bin/env python3
"""A `ChangeFloor` server: it rides a lift, and then puts Nav2 on the new floor's map.

Run it in the robot's namespace, with the parameter `scenario`. Replace `ride` with the calls to
your own lift. The latched topic `floor` says where the robot is localised, and is empty if it is
lost. A goal from a floor to the same floor takes no ride, and so tells a lost robot where it is.
"""

import math
import signal
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from mr_star_ros.action import ChangeFloor
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.client import Client
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from rclpy.time import Time
from std_msgs.msg import String

from mr_star import InputError
from mr_star.maps.map_file import map_yaml
from mr_star.scenario.reader import read_scenario

STEADY = Clock(clock_type=ClockType.STEADY_TIME)
NEAR = 1.0
"""The localiser has confirmed a pose when it answers with one within these metres of it."""
SPREAD = (0.3, 0.3, 0.2)
"""The standard deviations of x, y and yaw with which a robot leaves the lift."""
FAREWELL = 0.5
"""The seconds in which the last messages leave."""


class RideError(Exception):
    """Ends a change of floor, and says why."""


class Lift(Node):
    """Serves one goal at a time, without blocking. `floor` is None until it has been told."""

    def __init__(self, scratch: Path) -> None:
        super().__init__("lift")
        self.is_busy = self.is_stopping = False
        self.floor: str | None = None
        self.pose: PoseWithCovarianceStamped | None = None
        self.read_floors(self.setting("scenario", ""), scratch)
        self.timeout = self.setting("timeout", 20.0)
        self.map_server = self.create_client(
            LoadMap, self.setting("load_map", "map_server/load_map")
        )
        self.mask_server = self.create_client(
            LoadMap, self.setting("load_mask", "keepout_filter_mask_server/load_map")
        )
        self.costmaps = [
            self.create_client(ClearEntireCostmap, f"{name}/clear_entirely_{name}")
            for name in ("global_costmap", "local_costmap")
        ]
        self.initial_pose = self.create_publisher(PoseWithCovarianceStamped, "initialpose", 1)
        self.create_subscription(
            PoseWithCovarianceStamped,
            self.setting("pose_topic", "amcl_pose"),
            lambda pose: setattr(self, "pose", pose),
            qos_profile_sensor_data,
        )
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.floor_topic = self.create_publisher(String, "floor", latched)
        self.server = ActionServer(
            self,
            ChangeFloor,
            "change_floor",
            self.change_floor,
            goal_callback=self.judge,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    async def ride(self, goal: ServerGoalHandle) -> None:
        """YOUR LIFT GOES HERE. As it stands, it only waits for the lift's time in the scenario.

        Return once the robot is at `goal.request.door`, or raise `RideError`. Wait with
        `await self.until(...)`, never by sleeping. A cancel is heeded only before boarding, since a
        robot that stops inside the lift blocks it.
        """
        half, start = goal.request.expected_seconds / 2, self.seconds()

        # Call goal.request.lift to goal.request.from_floor, and wait for its doors to open.
        await self.until(lambda: goal.is_cancel_requested or self.seconds() >= start + half)
        if goal.is_cancel_requested:
            raise RideError("cancelled before boarding")

        self.announce("")  # after this line, a failure leaves the robot's floor unknown
        goal.publish_feedback(ChangeFloor.Feedback(progress=0.5))

        # Drive in, send the lift to goal.request.to_floor, drive out and release the lift.
        await self.until(lambda: self.seconds() >= start + 2 * half)

    def announce(self, floor: str) -> None:
        """Publishes the floor, or no name, so that a node restarted in a ride trusts no old one."""
        self.floor = floor
        self.floor_topic.publish(String(data=floor))

    def setting(self, name: str, default: Any) -> Any:
        """Returns the value of a parameter. A whole number will do for a float."""
        anything = ParameterDescriptor(dynamic_typing=True)
        value = self.declare_parameter(name, default, anything).value
        try:
            return type(default)(value)
        except (TypeError, ValueError):
            raise InputError(f"the parameter {name} must be a number, not {value!r}") from None

    def read_floors(self, path: str, scratch: Path) -> None:
        """Finds each floor's files. If any has a mask, the others get one that bars nothing."""
        if not path:
            raise InputError("give the scenario file: --ros-args -p scenario:=FILE")
        self.floors = floors = read_scenario(Path(path).expanduser()).floors
        if not floors:
            raise InputError(f"{path}: has no 'floors'")
        self.maps = {name: map_yaml(plan.map) for name, plan in floors.items() if plan.map}
        if self.maps and (bare := sorted(floors.keys() - self.maps.keys())):
            raise InputError(f"{path}: floor '{bare[0]}' has no map for Nav2 to switch to")
        self.masks = {name: map_yaml(plan.keepout) for name, plan in floors.items() if plan.keepout}
        if self.masks:
            self.masks = dict.fromkeys(floors, write_blank_mask(scratch)) | self.masks

    def judge(self, _: ChangeFloor.Goal) -> GoalResponse:
        """Takes a goal unless it has one."""
        if self.is_busy or self.is_stopping:
            return GoalResponse.REJECT
        self.is_busy = True
        return GoalResponse.ACCEPT

    async def change_floor(self, goal: ServerGoalHandle) -> ChangeFloor.Result:
        """Serves a goal. However it ends, the result says where the robot is localised."""
        message, start = "", goal.request.from_floor
        try:
            await self.travel(goal)
        except Exception as error:  # noqa: BLE001 (a slip in `ride` must still report the floor)
            message = str(error) if isinstance(error, RideError) else repr(error)
            self.get_logger().error(message)
        self.is_busy = False
        if goal.is_cancel_requested:
            goal.canceled()
        elif message:
            goal.abort()
        else:
            goal.succeed()
        presumed = start if start in self.floors else ""
        floor = presumed if self.floor is None else self.floor
        return ChangeFloor.Result(floor=floor, message=message)

    async def travel(self, goal: ServerGoalHandle) -> None:
        """Checks that Nav2 can follow, rides, and moves Nav2 to the new floor."""
        start, end = goal.request.from_floor, goal.request.to_floor
        if unknown := sorted({start, end} - self.floors.keys()):
            raise RideError(f"the scenario has no floor '{unknown[0]}'")
        if start != end and self.floor not in (None, start, end):
            where = f"on '{self.floor}'" if self.floor else "lost"
            raise RideError(f"the robot is {where}, not on '{start}'")
        loads = [
            (server, files[end])
            for server, files in ((self.map_server, self.maps), (self.mask_server, self.masks))
            if files
        ]
        for client in (*(server for server, _ in loads), *self.costmaps):
            if not await self.until(client.service_is_ready, self.timeout):
                raise RideError(f"nobody serves {client.srv_name}")
        if end not in (start, self.floor):  # a goal may be sent again if its result was lost
            await self.ride(goal)
        self.announce("")
        for server, file in loads:
            # The map server takes a plain path, although the field is named for a URL.
            answer = await self.call(server, LoadMap.Request(map_url=str(file.absolute())))
            if answer.result != LoadMap.Response.RESULT_SUCCESS:
                raise RideError(f"{server.srv_name} refused {file} with result {answer.result}")
        await self.localise(goal.request.door)
        self.announce(end)
        for costmap in self.costmaps:
            await self.call(costmap, ClearEntireCostmap.Request())

    async def localise(self, door: PoseStamped) -> None:
        """Tells the localiser each second that the robot is at the door, until it agrees.

        Doors often lie above each other, so a pose from before the ride must not count.
        """
        guess, began = PoseWithCovarianceStamped(), self.get_clock().now()
        guess.header.frame_id, guess.pose.pose = door.header.frame_id or "map", door.pose
        for index, deviation in zip((0, 7, 35), SPREAD, strict=True):
            guess.pose.covariance[index] = deviation**2

        def agrees() -> bool:
            if self.pose is None:
                return False
            found, given = self.pose.pose.pose.position, door.pose.position
            is_new = Time.from_msg(self.pose.header.stamp).nanoseconds >= began.nanoseconds
            return is_new and math.hypot(found.x - given.x, found.y - given.y) <= NEAR

        self.pose, deadline = None, time.monotonic() + self.timeout
        while time.monotonic() < deadline:
            guess.header.stamp = self.get_clock().now().to_msg()
            self.initial_pose.publish(guess)
            if await self.until(agrees, 1.0):
                return
        raise RideError("the localiser did not confirm the pose at the door")

    async def call(self, client: Client, request: Any) -> Any:
        """Returns a service's answer. It asks twice, since a first request can be lost."""
        for _ in range(2):
            answer = client.call_async(request)
            if await self.until(answer.done, self.timeout / 2):
                return answer.result()
            client.remove_pending_request(answer)
        raise RideError(f"{client.srv_name} did not answer")

    async def until(self, condition: Callable[[], bool], seconds: float = math.inf) -> bool:
        """Waits for a condition, and returns whether it came within some seconds of wall time."""
        deadline = time.monotonic() + seconds
        while not condition():
            if self.is_stopping:
                raise RideError("the lift's node was stopped")
            if time.monotonic() >= deadline:
                return False
            tick = Future()
            timer = self.create_timer(0.1, lambda tick=tick: tick.set_result(None), clock=STEADY)
            await tick
            self.destroy_timer(timer)
        return True

    def seconds(self) -> float:
        """Returns a time that no step of the machine's clock moves, or else the simulated time."""
        if self.get_parameter("use_sim_time").value:
            return self.get_clock().now().nanoseconds / 1e9
        return time.monotonic()


def write_blank_mask(folder: Path) -> Path:
    """Writes a mask of one unknown cell. A free cell would open unknown space in the costmap."""
    (folder / "blank.pgm").write_bytes(b"P5 1 1 255\n\xcd")
    path = folder / "blank.yaml"
    path.write_text(
        "image: blank.pgm\nresolution: 0.1\norigin: [0.0, 0.0, 0.0]\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.1\n"
    )
    return path


def serve(lift: Lift) -> None:
    """Serves until a signal comes, and then ends any goal, so that its result still leaves."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, lambda *_: setattr(lift, "is_stopping", True))
    executor = rclpy.get_global_executor()
    executor.add_node(lift)
    while not lift.is_stopping or lift.is_busy:
        executor.spin_once(timeout_sec=0.1)
    end = time.monotonic() + FAREWELL
    while time.monotonic() < end:
        executor.spin_once(timeout_sec=0.1)


def main() -> int:
    """Returns the exit code, which is 2 for bad input."""
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    with tempfile.TemporaryDirectory(prefix="mr-star-lift-") as scratch:
        try:
            lift = Lift(Path(scratch))
        except InputError as error:
            sys.stderr.write(f"{error}\n")
            return 2
        serve(lift)
    return 0


if __name__ == "__main__":
    sys.exit(main())
