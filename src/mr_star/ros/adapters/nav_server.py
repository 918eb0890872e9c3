"""Serves one simulated robot's `navigate_to_pose`, `amcl_pose` and pause switch."""

import math
from typing import Any

from builtin_interfaces.msg import Duration
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.task import Future
from std_srvs.srv import SetBool

from mr_star.model.types import Point
from mr_star.ros.adapters.fleet_node import FleetNode, latched
from mr_star.ros.adapters.geometry import pose_stamped, position_of
from mr_star.sim.navigation import Ending, Goal, Navigation, SimulatedRobot

_AMCL_STEP = 0.25
RESULT_KEPT = 10
"""Wall seconds. Every status message lists each goal that is kept."""
_LEAST_WALL_GAP = 0.1
"""Wall seconds between poses and between feedback, which keeps a fast run's traffic down."""


class NavServer:
    """Stands in for one robot's Nav2. Call `update` after each step of the simulation."""

    def __init__(
        self, node: FleetNode, name: str, navigation: Navigation, robot: SimulatedRobot
    ) -> None:
        self._node = node
        self._navigation = navigation
        self._robot = robot
        self._goals: list[tuple[Any, Goal, Any]] = []  # handle, goal, and a future for its end
        self._located: Point | None = None
        self._next_report = 0.0
        self._poses = node.create_publisher(
            PoseWithCovarianceStamped, f"{name}/amcl_pose", latched(1)
        )
        node.create_service(SetBool, f"{name}/pause_navigation", self._pause)
        self._server = ActionServer(
            node,
            NavigateToPose,
            f"{name}/navigate_to_pose",
            goal_callback=self._judge,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            execute_callback=self._execute,
            result_timeout=RESULT_KEPT,
        )

    def update(self, now: float, wall: float, *, localised: bool) -> None:
        """Publishes what has changed, and ends the goals that are over."""
        report = wall >= self._next_report
        if report:
            self._next_report = wall + _LEAST_WALL_GAP
        for handle, goal, ended in list(self._goals):
            if handle.is_cancel_requested:
                goal.end(Ending.CANCELLED)
            if report or goal.ending:
                handle.publish_feedback(self._feedback(goal, now))
            if goal.ending:
                self._goals.remove((handle, goal, ended))
                ended.set_result(None)
        here = self._robot.pose.point
        moved = self._located is None or math.dist(here, self._located) >= _AMCL_STEP
        if localised and moved and (report or not self._goals):
            self._located = here
            pose = pose_stamped(self._robot.pose, now)
            message = PoseWithCovarianceStamped(header=pose.header)
            message.pose.pose = pose.pose
            self._poses.publish(message)

    def _judge(self, _request: Any) -> Any:
        ready = self._located is not None and not self._robot.paused
        return GoalResponse.ACCEPT if ready else GoalResponse.REJECT

    async def _execute(self, handle: Any) -> Any:
        pose = handle.request.pose
        goal = self._navigation.send(self._robot, position_of(pose.pose), pose.header.frame_id)
        ended = Future(executor=self._node.executor)
        self._goals.append((handle, goal, ended))
        await ended
        end_goal(handle, goal.ending)
        result = NavigateToPose.Result()
        if hasattr(result, "error_code"):  # Humble's result has none
            result.error_code = goal.code
        return result

    def _pause(self, request: Any, response: Any) -> Any:
        self._navigation.set_paused(self._robot, paused=request.data)
        response.success = True
        return response

    def _feedback(self, goal: Goal, now: float) -> Any:
        return NavigateToPose.Feedback(
            current_pose=pose_stamped(self._robot.pose, now),
            navigation_time=_duration(goal.elapsed),
            estimated_time_remaining=_duration(self._robot.model.travel_time(goal.remaining)),
            number_of_recoveries=goal.recoveries,
            distance_remaining=float(goal.remaining),
        )


def end_goal(handle: Any, ending: Ending | None) -> None:
    """Puts an action's goal into its final state."""
    if ending == Ending.SUCCEEDED:
        handle.succeed()
    elif ending == Ending.CANCELLED:
        handle.canceled()
    else:
        handle.abort()


def _duration(seconds: float) -> Any:
    return Duration(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))
