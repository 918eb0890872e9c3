"""`m-tr-op`: team orienteering with time-varying rewards."""

from typing import NamedTuple

import numpy as np

from mr_star.model.decay import decayed, loss
from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import STATION, Bools
from mr_star.planning.baselines.dispatcher import Dispatcher
from mr_star.planning.baselines.outlook import Outlook

_THRIFT = 3
"""An insertion is worth its reward over its price to this power."""

_BALANCE = 0.6
"""Its price is the time it adds, plus this share of the time the tour takes already."""


class _Insertion(NamedTuple):
    worth: float
    position: int
    area: int


class TeamOrienteering(Dispatcher):
    """An area's reward is its loss when the robot gets there. Tours are bounded by the battery."""

    def _dispatch(self, state: FleetState, idle: list[RobotStatus], outlook: Outlook) -> None:
        """When one tour ends, all are built again, by the team's best insertion each time."""
        tours: list[list[int]] = [[] for _ in state.robots]
        free = outlook.unattended.copy()
        offers: dict[int, _Insertion] = {}
        stale = list(range(len(tours)))
        while True:
            for robot in stale:
                offers.pop(robot, None)
                if offer := self._best_insertion(state, outlook, robot, tours[robot], free):
                    offers[robot] = offer
            if not offers:
                break
            robot = max(offers, key=offers.__getitem__)
            _, position, area = offers[robot]
            tours[robot].insert(position, area)
            free[area] = False
            stale = [other for other, offer in offers.items() if offer.area == area]
        for report, tour in zip(state.robots, tours, strict=True):
            self._routes.assign(report, tour)

    def _best_insertion(
        self, state: FleetState, outlook: Outlook, robot: int, tour: list[int], free: Bools
    ) -> _Insertion | None:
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
        price = np.maximum(added + _BALANCE * leave[-1], 1e-3)
        worth = np.where(fits, loss(level) / price**_THRIFT, -1.0)
        position, column = np.unravel_index(worth.argmax(), worth.shape)
        return _Insertion(float(worth[position, column]), int(position), int(areas[column]))
