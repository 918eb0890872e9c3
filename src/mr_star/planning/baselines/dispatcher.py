"""What the baselines that give out visits share."""

from abc import ABC, abstractmethod

from mr_star.maps.site import Site
from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, STATION
from mr_star.planning.baselines.outlook import Outlook
from mr_star.planning.policy import Plan
from mr_star.planning.route_book import RouteBook


class Dispatcher(ABC):
    """A policy that plans whenever a robot has nothing left to do."""

    def __init__(self, site: Site, seed: int) -> None:
        self._site = site
        self._routes = RouteBook(len(site.scenario.robots.names))

    def plan(self, state: FleetState) -> Plan:
        """Gives work to the idle robots. One that has no feasible visit goes to charge."""
        idle = [robot for robot in state.robots if self._routes.is_idle(robot)]
        if idle:
            outlook = Outlook(self._site, state)
            able = outlook.feasible()
            self._dispatch(state, idle, outlook)
            for robot in idle:
                stuck = self._routes.is_idle(robot) and not able[robot.robot].any()
                if stuck and (robot.place != STATION or robot.battery < FULL):
                    self._routes.assign(robot, [STATION])
        return self._routes.plan

    @abstractmethod
    def _dispatch(self, state: FleetState, idle: list[RobotStatus], outlook: Outlook) -> None:
        """Writes routes into the book."""
