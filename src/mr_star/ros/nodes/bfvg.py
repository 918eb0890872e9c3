"""The `bfvg` node: one robot's pilot, in the namespace of that robot's Nav2."""

import math
import time
from collections.abc import Iterator
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Float64

from mr_star.analysis.messages.topics import seconds
from mr_star.errors import InputError
from mr_star.fleet.body import Limits
from mr_star.fleet.pilot import Pilot
from mr_star.maps.docks import place_docks
from mr_star.maps.site import survey
from mr_star.model.events import AreaLevels, Assignments, RobotStatus, Roster, Run, Visit
from mr_star.model.faults import LINK_LOST, STOPS
from mr_star.model.measuring import LEVEL
from mr_star.model.types import FULL
from mr_star.ros.nodes.base import WARN_EVERY, FleetNode, latched
from mr_star.ros.nodes.diagnostics import ERROR, OK, WARN, Health, publish_health
from mr_star.ros.nodes.geometry import MAP_FRAME, position_of
from mr_star.ros.nodes.nav2_body import Nav2Body
from mr_star.ros.nodes.reports import Reports

_TICK = 0.1
_SAVE_EVERY = 2.0
"""Wall seconds. A visit or an order is saved at once."""

_News = Run | AreaLevels | Assignments | Roster


class Bfvg(FleetNode):
    """Passes messages to the pilot and publishes what it reports."""

    def __init__(self) -> None:
        super().__init__("bfvg")
        parent, _, own = self.get_namespace().rpartition("/")
        name = self.setting("robot", own, "Its name in the scenario; by default its namespace")
        fleet = self.setting("fleet_namespace", parent or "/", "Namespace of the central nodes")
        self.fleet = f"{fleet.rstrip('/')}/"
        names = self.scenario.robots.names
        if name not in names:
            raise InputError(
                f"{self.scenario.source} has no robot '{name}': run this node in the namespace "
                f"of one of {', '.join(names)}, or set its parameter 'robot'"
            )
        limits, seed = self._limits(), self.seed_setting("Seed of the jitter in retries")
        body = Nav2Body(self, self._tick, self._on_pose)
        site, robot = survey(self.scenario), names.index(name)
        dock = place_docks(site)[robot]
        site.check_range(dock.point, f"the dock of {name}")
        self._pilot = Pilot(site, robot, dock, body, limits, seed, self._warn)
        self._robot = robot
        self._held: dict[type, _News] = {}
        self._stopped = False
        self._saved, self._orders = 0.0, (False, False)
        self.state.load(self._pilot.resume)
        if self._pilot.briefing.run:
            body.cancel_earlier_goals()
        self._reports = Reports(self, self._pilot.briefing.unreported)

        self.advertise(RobotStatus, Visit)
        self.listen(Run, self._hear)
        self.listen_to_levels(self._hear)
        self.listen(Assignments, self._hear, depth=1)
        self.listen(Roster, self._hear, depth=1)
        if self.scenario.sensing:
            self.create_subscription(Float64, "sensor", self._on_sensor, qos_profile_sensor_data)
        # AMCL latches its pose and is silent at rest; other localisers do not latch.
        for qos in (latched(1), qos_profile_sensor_data):
            self.create_subscription(
                PoseWithCovarianceStamped,
                "amcl_pose",
                lambda message: self._on_pose(message.header, message.pose.pose),
                qos,
            )
        self.create_subscription(
            BatteryState, "battery_state", self._on_battery, qos_profile_sensor_data
        )
        publish_health(self, self._health)
        self.every(_TICK, self._tick)
        self.wall_timer(WARN_EVERY, self._say_what_is_missing)
        self.get_logger().info(f"{name} docks at {dock.point}")

    def close(self) -> None:
        """Stops the robot and its device."""
        self._pilot.close()
        self.state.save(self._pilot.saved())

    def _limits(self) -> Limits:
        usual = Limits()

        def setting(name: str, description: str, least: float, most: float = 1e9) -> Any:
            return self.setting(name, getattr(usual, name), description, least, most)

        return Limits(
            setting("arrival_tolerance", "Metres from a goal that count as being there", 0.01),
            setting("goal_attempts", "Failed goals before an area is set aside", 1),
            setting("goal_patience", "Seconds a goal may take beyond thrice the expected", 1),
            setting("battery_scale", "The BatteryState.percentage of a full battery", 0.01),
            setting("battery_full", "Percent at which charging ends", 1, FULL),
            setting("battery_timeout", "Seconds after which a battery reading is stale", 1),
            setting("stuck_timeout", "Seconds of driving without moving that count as stuck", 1),
        )

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)

    def _say_what_is_missing(self) -> None:
        if missing := self._pilot.waiting_for() + ([] if self.now() else ["/clock"]):
            self.get_logger().info(f"waiting for {', '.join(missing)}")

    def _is_cut_off(self) -> bool:
        return any(self.faults.holds(kind, self.now(), self._robot) for kind in (STOPS, LINK_LOST))

    def _hear(self, event: _News) -> None:
        if self._is_cut_off():
            self._held[type(event)] = event
            return
        self._pilot.hear(event)
        if isinstance(event, Assignments):
            self._tick()

    def _on_sensor(self, message: Any) -> None:
        if math.isfinite(message.data):
            level = (self.scenario.quantity or LEVEL).level(message.data)
            self._pilot.senses.see_level(self.now(), level)
        else:
            self.drop("sensor", InputError(f"its value is {message.data}"))

    def _on_pose(self, header: Any, pose: Any) -> None:
        # Nav2's first feedback can be an empty pose.
        if header.frame_id == MAP_FRAME:
            stamp = min(seconds(header.stamp) + self.clock.offset, self.now())
            self._pilot.senses.see_pose(stamp, position_of(pose))
        elif header.frame_id:
            self.get_logger().warning(
                f"ignored a pose in frame '{header.frame_id}', not '{MAP_FRAME}'",
                throttle_duration_sec=WARN_EVERY,
            )

    def _on_battery(self, message: Any) -> None:
        if problem := self._pilot.senses.see_battery(self.now(), message.percentage):
            self.get_logger().warning(problem, throttle_duration_sec=WARN_EVERY)

    def _tick(self) -> None:
        now, pilot = self.now(), self._pilot
        stopped, self._stopped = self._stopped, self.faults.holds(STOPS, now, self._robot)
        if self._stopped and not stopped:
            pilot.close()
        if self._stopped or not now:
            return
        linked = not self._is_cut_off()
        while linked and self._held:
            pilot.hear(self._held.popitem()[1])
        events = pilot.tick(now)
        orders = pilot.briefing.paused, pilot.briefing.recalled
        urgent = orders != self._orders or any(isinstance(event, Visit) for event in events)
        if urgent or time.monotonic() > self._saved + _SAVE_EVERY:
            self.state.save(pilot.saved())
            self._saved, self._orders = time.monotonic(), orders
        for event in events:
            self.emit(event)
        if linked:
            self._reports.send()

    def _health(self) -> Iterator[Health]:
        pilot, name = self._pilot, f"{self.scenario.robots.names[self._robot]}/bfvg"
        values = {"unreported": len(pilot.briefing.unreported)}
        if self._stopped:
            return
        if missing := pilot.waiting_for():
            yield Health(name, WARN, f"waiting for {', '.join(missing)}", values)
        elif not pilot.senses.battery_is_fresh:
            yield Health(name, ERROR, "no usable battery reading", values)
        elif pilot.is_alone:
            yield Health(name, WARN, "working without the planner", values)
        else:
            yield Health(name, OK, "running", values)


NODE = Bfvg
