"""`mixed-portfolio`: every robot gets a mix of fast and slow areas, and runs BFVG on them."""

from collections.abc import Sequence

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.planning.clustering import Cluster
from mr_star.planning.policy import Plan, fixed_plan


class MixedPortfolio:
    """Portfolios are made once, from the rates at the start."""

    def __init__(self, site: Site, seed: int) -> None:
        self._metres = site.distances.matrix
        self._plan: Plan | None = None

    def plan(self, state: FleetState) -> Plan:
        """The portfolios."""
        if self._plan is None:
            self._plan = fixed_plan(self.divide(state))
        return self._plan

    def divide(self, state: FleetState) -> list[Cluster]:
        return [tuple(sorted(areas)) for areas in self._fill(state, state.rates)]

    def adopt(self, homes: Sequence[Cluster]) -> None:
        self._plan = fixed_plan(homes)

    def _fill(self, state: FleetState, rates: Floats) -> list[list[int]]:
        """A fast area, then a slow one, and so on, each the nearest to the robot's last."""
        order = np.argsort(-rates, kind="stable").tolist()
        half = (len(order) + 1) // 2
        pools = [order[:half], order[half:]]
        portfolios: list[list[int]] = [[] for _ in state.robots]
        for robot in self._turns(len(order), len(portfolios)):
            own = portfolios[robot]
            pool = pools[len(own) % 2] or pools[0] or pools[1]
            last = own[-1] if own else state.robots[robot].place
            own.append(pool.pop(int(self._metres[last, pool].argmin())))
        return portfolios

    def _turns(self, areas: int, robots: int) -> list[int]:
        """Who picks next. One portfolio is filled at a time, which keeps each close together."""
        return sorted(turn % robots for turn in range(areas))
