"""The `bfvg` node: one robot's pilot, in the namespace of that robot's Nav2."""

from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from mr_star.analysis.messages.topics import seconds
from mr_star.errors import InputError
from mr_star.fleet.body import Limits
from mr_star.fleet.pilot import Pilot
from mr_star.maps.docks import place_docks
from mr_star.maps.site import survey
from mr_star.model.events import AreaLevels, Assignments, RobotStatus, Run, Visit
from mr_star.model.types import FULL, STATION
from mr_star.ros.nodes.base import WARN_EVERY, FleetNode, latched
from mr_star.ros.nodes.geometry import MAP_FRAME, position_of
from mr_star.ros.nodes.nav2_body import Nav2Body
from mr_star.ros.nodes.restoration_reports import RestorationReports

_TICK = 0.1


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
        self._reports = RestorationReports(self)

        self.advertise(RobotStatus, Visit)
        self.listen(Run, self._pilot.hear)
        self.listen(AreaLevels, self._pilot.hear, depth=1)
        self.listen(Assignments, self._on_assignments, depth=1)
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
        self.create_timer(_TICK, self._tick)
        self.wall_timer(WARN_EVERY, self._say_what_is_missing)
        self.get_logger().info(f"{name} docks at {dock.point}")

    def close(self) -> None:
        """Stops the robot and its device."""
        self._pilot.close()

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
        )

    def _warn(self, text: str) -> None:
        self.get_logger().warning(text)

    def _say_what_is_missing(self) -> None:
        if missing := self._pilot.waiting_for() + ([] if self.now() else ["/clock"]):
            self.get_logger().info(f"waiting for {', '.join(missing)}")

    def _on_assignments(self, assignments: Assignments) -> None:
        self._pilot.hear(assignments)
        self._tick()

    def _on_pose(self, header: Any, pose: Any) -> None:
        # Nav2's first feedback can be an empty pose.
        if header.frame_id == MAP_FRAME:
            self._pilot.senses.see_pose(seconds(header.stamp), position_of(pose))
        elif header.frame_id:
            self.get_logger().warning(
                f"ignored a pose in frame '{header.frame_id}', not '{MAP_FRAME}'",
                throttle_duration_sec=WARN_EVERY,
            )

    def _on_battery(self, message: Any) -> None:
        if problem := self._pilot.senses.see_battery(self.now(), message.percentage):
            self.get_logger().warning(problem, throttle_duration_sec=WARN_EVERY)

    def _tick(self) -> None:
        for event in self._pilot.tick(self.now()):
            if isinstance(event, Visit) and event.target != STATION:
                self._reports.add(self.scenario.place_name(event.target), event.time)
            self.emit(event)
        self._reports.send()


NODE = Bfvg
