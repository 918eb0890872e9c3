"""A policy of your own. Name it as `--policy examples.nearest_urgent:NearestUrgent`."""

import numpy as np

from mr_star.policy import STATION, FleetState, Plan, RouteBook, Site


class NearestUrgent:
    """Sends each idle robot to the unclaimed area with the most decay for each metre."""

    def __init__(self, site: Site, seed: int) -> None:
        self.metres = site.distances.matrix
        self.routes = RouteBook(len(site.scenario.robots.names))

    def plan(self, state: FleetState) -> Plan:
        """Robots charge by themselves when they have to."""
        for robot in filter(self.routes.is_idle, state.robots):
            worth = (100 - state.levels) / (self.metres[robot.place, :-1] + 10)
            taken = self.routes.claimed(state.robots) | {robot.place, *robot.set_aside}
            worth[list(taken - {STATION})] = -np.inf
            if worth.max() >= 0:
                self.routes.assign(robot, [worth.argmax()])
        return self.routes.plan
