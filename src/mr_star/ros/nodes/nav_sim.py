"""The `nav_sim` node: stands in for the robots and their Nav2, and owns `/clock`."""

import time

from rosgraph_msgs.msg import Clock

from mr_star.analysis.messages.topics import stamp
from mr_star.maps.docks import place_docks
from mr_star.maps.site import survey
from mr_star.ros.nodes.base import FleetNode, make_message
from mr_star.ros.nodes.nav_server import NavServer
from mr_star.sim.navigation import Navigation

_SHORTEST_STEP = 0.05
_MOST_TICKS_A_SECOND = 50
"""Every node pays for every tick of the clock, so a faster run takes longer steps."""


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
        site, robots = survey(self.scenario), self.scenario.robots
        self._world = Navigation(site.floor, robots, place_docks(site), seed, aborts)
        self._servers = [
            NavServer(self, name, self._world, robot)
            for name, robot in zip(robots.names, self._world.robots, strict=True)
        ]
        self._step = max(speed / _MOST_TICKS_A_SECOND, _SHORTEST_STEP)
        self._ticks = 0
        self._clock_out = self.create_publisher(Clock, "/clock", 1)
        self.wall_timer(self._step / speed, self._tick)

    def _tick(self) -> None:
        self._ticks += 1
        now = self._ticks * self._step
        self._world.step(self._step)
        self._clock_out.publish(Clock(clock=stamp(make_message, now)))
        for server in self._servers:
            server.update(now, time.monotonic(), localised=now >= self._localised_at)


NODE = NavSim
