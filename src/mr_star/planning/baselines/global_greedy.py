"""`global-greedy`: the most critical area goes to the best-suited robot."""

import numpy as np

from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.planning.baselines.dispatcher import Dispatcher
from mr_star.planning.baselines.outlook import Outlook


class GlobalGreedy(Dispatcher):
    """Most critical is lowest, then fastest. Best suited is the nearest idle robot that can go."""

    def _dispatch(self, state: FleetState, idle: list[RobotStatus], outlook: Outlook) -> None:
        claimed = self._routes.claimed(state.robots)
        feasible = outlook.feasible() & outlook.unattended
        able = {robot.robot: feasible[robot.robot] for robot in idle}
        for area in np.lexsort((-state.rates, state.levels)).tolist():
            options = [robot for robot, areas in able.items() if areas[area]]
            if options and area not in claimed:
                best = min(options, key=outlook.arrivals(area).__getitem__)
                self._routes.assign(state.robots[best], [area])
                del able[best]
                if not able:
                    return
