"""Serves one simulated robot's `change_floor`, and publishes its `floor`."""

from typing import Any

from mr_star_ros.action import ChangeFloor
from rclpy.action import ActionServer, CancelResponse
from rclpy.task import Future
from std_msgs.msg import String

from mr_star.ros.adapters.fleet_node import FleetNode, latched
from mr_star.ros.adapters.nav_server import RESULT_KEPT, end_goal
from mr_star.sim.lifts import Call, Lifts
from mr_star.sim.navigation import Ending, SimulatedRobot


class LiftServer:
    """Stands in for the node that a user writes. Call `update` after each simulated step."""

    def __init__(self, node: FleetNode, name: str, lifts: Lifts, robot: SimulatedRobot) -> None:
        self._node, self._lifts, self._robot = node, lifts, robot
        self._calls: list[tuple[Any, Call, Any]] = []  # handle, call, and a future for its end
        self._floors = node.create_publisher(String, f"{name}/floor", latched(1))
        self._floors.publish(String(data=lifts.floor_of(robot)))
        self._server = ActionServer(
            node,
            ChangeFloor,
            f"{name}/change_floor",
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            execute_callback=self._execute,
            result_timeout=RESULT_KEPT,
        )

    def update(self) -> None:
        """Ends the rides that are over."""
        for handle, call, ended in list(self._calls):
            if handle.is_cancel_requested and call.ending is None:
                call.ending = Ending.CANCELLED
            if call.ending:
                self._calls.remove((handle, call, ended))
                ended.set_result(None)

    async def _execute(self, handle: Any) -> Any:
        call = self._lifts.call(self._robot, handle.request.lift, handle.request.to_floor)
        self._floors.publish(String())  # a robot in a lift is on no floor
        ended = Future(executor=self._node.executor)
        self._calls.append((handle, call, ended))
        await ended
        floor = self._lifts.floor_of(self._robot)
        self._floors.publish(String(data=floor))
        end_goal(handle, call.ending)
        return ChangeFloor.Result(floor=floor, message=call.problem)
