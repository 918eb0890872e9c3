"""The `nav_sim` node stands in for the robots, their Nav2 and the lifts, and owns `/clock`."""

import time
from collections.abc import Mapping
from typing import Any

from rosgraph_msgs.msg import Clock

from mr_star.maps.docks import place_docks
from mr_star.maps.site import build_site
from mr_star.messages.topics import TOPICS, seconds, stamp
from mr_star.model.events import RobotStatus, Roster, Run
from mr_star.model.faults import STUCK
from mr_star.model.types import Pose
from mr_star.ros.adapters.fleet_node import FleetNode, make_message, message_class
from mr_star.ros.adapters.lift_server import LiftServer
from mr_star.ros.adapters.nav_server import NavServer
from mr_star.sim.lifts import Lifts
from mr_star.sim.navigation import Navigation
from mr_star.sim.pacing import Pacing

_SHORTEST_STEP = 0.05
_MOST_TICKS_A_SECOND = 50
_STEP_A_ROBOT, _LONGEST_FLEET_STEP = 0.0125, 0.25
"""Every node pays for every tick, so a faster run or a larger fleet takes longer steps."""
_SAVE_EVERY = 5
"""Ticks. A restart goes on from the next save's time, so the clock never jumps back."""


class NavSim(FleetNode):
    """Each tick is one fixed step, so on a busy machine the run slows down and skips nothing."""

    def __init__(self) -> None:
        super().__init__("nav_sim")
        speed = self.setting("speed", 1.0, "Simulated seconds in a wall second", 0.01, 1000)
        seed = self.seed_setting("Seed of arrival errors and random aborts")
        aborts = self.setting("abort_rate", 0.0, "Share of goals that abort for no reason", 0, 1)
        self._localised_at = self.setting(
            "initial_pose_delay", 0.0, "Simulated seconds with no pose, in which goals are rejected"
        )
        site, fleet = build_site(self.scenario), self.scenario.fleet
        self._navigation = Navigation.of_site(site, place_docks(site), seed, aborts)
        robots = list(zip(self.scenario.robot_names, self._navigation.robots, strict=True))
        self._servers = [NavServer(self, name, self._navigation, robot) for name, robot in robots]
        for_fleet = min(_STEP_A_ROBOT * len(fleet), _LONGEST_FLEET_STEP)
        self._step = max(speed / _MOST_TICKS_A_SECOND, for_fleet, _SHORTEST_STEP)
        self._ticks, self._start = 0, 0.0
        self.state.load(self._resume)
        self._lifts = Lifts(self.scenario)
        riders = robots if self.scenario.lifts else []
        self._lift_servers = [LiftServer(self, name, self._lifts, robot) for name, robot in riders]
        self._pacing = Pacing(max(self.scenario.planner.heartbeat_timeout / 2, 2 * self._step))
        self.listen(Run, lambda run: self._pacing.hear(None, run.time))  # it times the faults too
        for topic in (TOPICS[RobotStatus], TOPICS[Roster]):
            self.create_subscription(message_class(topic.type), topic.name, self._hear, 100)
        self._clock_out = self.create_publisher(Clock, "/clock", 1)
        self.wall_timer(self._step / speed, self._tick)

    def now(self) -> float:
        """Returns the time that it last published."""
        return self._start + self._ticks * self._step

    def _resume(self, saved: Mapping[str, Any]) -> None:
        self._start = float(saved["time"])
        for name, robot in zip(self.scenario.robot_names, self._navigation.robots, strict=True):
            robot.pose = Pose(*saved["poses"].get(name, robot.pose))
            if (floor := saved.get("floors", {}).get(name)) in self.scenario.floor_names:
                robot.floor = self.scenario.floor_names.index(floor)

    def _hear(self, message: Any) -> None:
        self._pacing.hear(getattr(message, "robot", None), seconds(message.stamp))

    def _tick(self) -> None:
        if not self._pacing.may_tick(self.now(), time.monotonic()):
            self._clock_out.publish(Clock(clock=stamp(make_message, self.now())))
            return
        if self._ticks % _SAVE_EVERY == 0:
            robots = dict(zip(self.scenario.robot_names, self._navigation.robots, strict=True))
            state = {
                "time": self.now() + _SAVE_EVERY * self._step,
                "poses": {name: robot.pose for name, robot in robots.items()},
                "floors": {name: self._lifts.floor_of(robot) for name, robot in robots.items()},
            }
            self.state.save(state, durable=False)
        self._ticks += 1
        now = self.now()
        for index, robot in enumerate(self._navigation.robots):
            robot.stuck = self.faults.holds(STUCK, now, index)
        self._navigation.step(self._step)
        self._lifts.step(self._step)
        self._clock_out.publish(Clock(clock=stamp(make_message, now)))
        for server in self._servers:
            server.update(now, time.monotonic(), localised=now >= self._localised_at)
        for lift_server in self._lift_servers:
            lift_server.update()


NODE = NavSim
