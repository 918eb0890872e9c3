"""`job-scheduling`: areas in order of deadline, each to the robot that would get there first."""

import numpy as np

from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.planning.baselines.dispatcher import Dispatcher
from mr_star.planning.baselines.outlook import Outlook


class JobScheduling(Dispatcher):
    """Whenever a robot's queue runs out, all queues are drawn up again."""

    def _dispatch(self, state: FleetState, idle: list[RobotStatus], outlook: Outlook) -> None:
        queues: list[list[int]] = [[] for _ in state.robots]
        # Seconds until critical; negative for an area that is, so the longest overdue goes first.
        thresholds = self._site.scenario.thresholds
        deadlines = np.log(np.maximum(state.levels, 1e-300) / thresholds) / state.rates
        order = np.argsort(deadlines, kind="stable")
        for area in order[outlook.unattended[order]].tolist():
            if np.isfinite((estimates := self._estimates(outlook, area)).min()):
                robot = int(estimates.argmin())
                outlook.book(robot, area)
                queues[robot].append(area)
        for report, queue in zip(state.robots, queues, strict=True):
            self._routes.assign(report, queue)

    def _estimates(self, outlook: Outlook, area: int) -> Floats:
        """Each robot's time to the area, from the end of its queue.

        Adding the time spent in the queue would scatter each robot's areas, and does worse.
        """
        return outlook.arrivals(area) - outlook.free
