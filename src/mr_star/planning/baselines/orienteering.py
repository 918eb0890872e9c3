"""`m-tr-op`: team orienteering with time-varying rewards."""

import numpy as np

from mr_star.model.decay import decayed, loss
from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import STATION, Bools
from mr_star.planning.baselines.dispatcher import Dispatcher
from mr_star.planning.baselines.outlook import Outlook

_THRIFT = 8
"""An insertion is worth its reward over its added time to this power. Lower powers do worse."""


class TeamOrienteering(Dispatcher):
    """An area's reward is its loss when the robot gets there. Tours are bounded by the battery."""

    def _dispatch(self, state: FleetState, idle: list[RobotStatus], outlook: Outlook) -> None:
        """When one tour ends, all are built again. The one that ends soonest grows next."""
        tours: list[list[int]] = [[] for _ in state.robots]
        free = outlook.unattended.copy()
        ends = dict(enumerate(outlook.free.tolist()))
        while ends and free.any():
            robot = min(ends, key=ends.__getitem__)
            end = self._insert(state, outlook, robot, tours[robot], free)
            if end is None:
                del ends[robot]
            else:
                ends[robot] = end
        for report, tour in zip(state.robots, tours, strict=True):
            self._routes.assign(report, tour)

    def _insert(
        self, state: FleetState, outlook: Outlook, robot: int, tour: list[int], free: Bools
    ) -> float | None:
        """Adds the free area most worth its added time. Returns when the tour then ends."""
        costs, metres = outlook.costs, self._site.distances.matrix
        areas = np.flatnonzero(free & outlook.open[robot])
        if not len(areas):
            return None
        before, after = np.array([outlook.place[robot], *tour]), np.array([*tour, STATION])
        legs = metres[before, after]
        work = costs.restore_time(state.levels[after[:-1]])
        leave = outlook.free[robot] + np.concatenate(
            ([0], np.cumsum(legs[:-1] / costs.speed + work))
        )
        there = metres[before[:, None], areas]
        detour = there + metres[after[:, None], areas] - legs[:, None]
        level = decayed(
            state.levels[areas], state.rates[areas], leave[:, None] + there / costs.speed
        )
        restoring = costs.restore_time(level)
        # The margin is kept on the way home only: the robot checks each leg itself.
        home = np.full(detour.shape, legs[-1])
        home[-1] = metres[STATION, areas]
        outward = legs.sum() + detour - home
        used = costs.drain * (outward / costs.speed + work.sum() + restoring)
        fits = (used + costs.charge_needed(home, np.zeros(1)) < outlook.battery[robot]) & (
            outlook.battery[robot] >= costs.robots.battery.reserve
        )
        if not fits.any():
            return None
        added = (outward - legs[:-1].sum()) / costs.speed + restoring
        worth = np.where(fits, loss(level) / np.maximum(added, 1e-3) ** _THRIFT, -1.0)
        position, column = np.unravel_index(worth.argmax(), worth.shape)
        tour.insert(int(position), int(areas[column]))
        free[areas[column]] = False
        seconds = outward[position, column] / costs.speed + work.sum() + restoring[position, column]
        return float(outlook.free[robot] + seconds)
