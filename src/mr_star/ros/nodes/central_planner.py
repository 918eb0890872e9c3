"""The `central_planner` node: starts and ends the run, and drives the coordinator."""

import math
from dataclasses import replace

from mr_star.fleet.coordinator import Coordinator
from mr_star.maps.site import survey
from mr_star.model.events import Activity, AreaLevels, Assignments, Crisis, RobotStatus, Run
from mr_star.model.state import FleetState
from mr_star.planning.registry import make_live_policy, with_policy
from mr_star.ros.narration import describe_crisis
from mr_star.ros.nodes.base import WARN_EVERY, FleetNode

_LINGER = 3.0
"""Wall seconds it stays after the run, so that every node hears of the end."""


class CentralPlanner(FleetNode):
    """Starts the run once the decay model and every robot are up, in whatever order."""

    def __init__(self) -> None:
        super().__init__("central_planner")
        policy = self.setting("policy", "", "Policy; empty for the scenario's")
        self._seed = self.seed_setting("Seed of the policy")
        duration = self.setting("duration", 0.0, "Seconds until the run ends; 0 for no end")
        self._duration = duration or math.inf
        self._site = survey(with_policy(self.scenario, policy or None))
        self._news = self.create_guard_condition(self._cycle)
        self._coordinator = Coordinator(make_live_policy(self._site, self._seed, self._wake))
        self._run: Run | None = None
        self._areas: AreaLevels | None = None
        self._robots: dict[int, RobotStatus] = {}
        self.advertise(Run, Assignments, Crisis)
        self.listen(AreaLevels, self._on_areas, depth=1)
        self.listen(RobotStatus, self._on_status)
        self.create_timer(self.scenario.planner.period, self._cycle)
        self.wall_timer(WARN_EVERY, self._say_what_is_missing)

    def close(self) -> None:
        """A search under way may end after the node does."""
        self._news = None

    def _wake(self) -> None:
        if news := self._news:
            news.trigger()

    def _on_areas(self, areas: AreaLevels) -> None:
        if self._areas is None or areas.time >= self._areas.time:
            self._areas = areas
            self._cycle()

    def _on_status(self, status: RobotStatus) -> None:
        before = self._robots.get(status.robot)
        self._robots[status.robot] = status
        new = before is not None and status.restored_at != before.restored_at
        if new and self._areas is not None and status.restored is not None:
            # The decay model's word of it may come after the robot's.
            self._areas = self._areas.with_restored(status.restored, status.restored_at)
        if self._run is None or before is None or status.gist != before.gist:
            self._cycle()

    def _missing(self) -> list[str]:
        robots = [
            name
            for index, name in enumerate(self.scenario.robots.names)
            if index not in self._robots or self._robots[index].activity == Activity.STARTING
        ]
        clock = [] if self.now() else ["/clock"]
        return clock + (["decay_model"] if self._areas is None else []) + robots

    def _say_what_is_missing(self) -> None:
        if self._run is None:
            self.get_logger().info(f"waiting for {', '.join(self._missing())}")

    def _cycle(self) -> None:
        now, run, areas = self.now(), self._run, self._areas
        if run is None:
            if not self._missing():
                self._run = Run(now, now, self._duration, self._seed, self._site.scenario)
                self.emit(self._run)
                self.get_logger().info(f"run started under {self._site.scenario.planner.policy}")
        elif run.ended:
            return
        elif now >= run.start + run.duration:
            self._run = replace(run, time=run.start + run.duration, ended=True)
            self.emit(self._run)
            self.get_logger().info("run ended")
            self.finish_after(_LINGER)
        elif areas is not None and areas.time >= run.start:
            self._plan(max(now, areas.time), run, areas)

    def _plan(self, now: float, run: Run, areas: AreaLevels) -> None:
        robots = [self._robots[index] for index in range(len(self._robots))]
        for event in self._coordinator.step(FleetState(now, areas.at(now), areas.rates, robots)):
            self.emit(event)
            if isinstance(event, Crisis) and (news := describe_crisis(event, run)):
                self.get_logger().info(news)


NODE = CentralPlanner
