"""Leads the robots to their slots in a patrol, and serves the areas that cannot wait for that."""

from collections.abc import Callable, Sequence

import numpy as np

from mr_star.model.state import FleetState
from mr_star.policies.lookahead.search import Finish, RouteSearch
from mr_star.policies.lookahead.state import NONE, ROW
from mr_star.policies.periodic.itinerary import Itinerary
from mr_star.policies.periodic.joining import Joining
from mr_star.policies.periodic.patrol import Lap
from mr_star.policies.periodic.problem import CHARGE, Fleet

_ROOM = ROW // 2
"""The bridges end in time for the rows of the search to hold twice their stops."""
_SEARCHES = 4


def rejoin(
    search: RouteSearch,
    fleet: Fleet,
    laps: Sequence[Lap],
    state: FleetState,
    improve: Callable[[int], None],
) -> dict[int, Itinerary]:
    """Returns the robots' itineraries. `improve` runs some searches around each robot.

    The search may change all that the robots do until a horizon, at which each must be in its slot.
    Its routes are taken unless going straight to the slots has less critical time.
    """
    joining = Joining(fleet, laps, state, search.seed)
    straight, settled = (found := joining.best()), joining.settled_at(found)
    horizon = min(settled, *(_room_until(one, settled) for one in straight.values()))
    until = settled + 2 * max(lap.headway for lap in laps)
    finish = Finish(
        horizon, np.full(len(state.levels), until), *np.full((3, len(state.robots)), float(NONE))
    )
    anchors = {}
    for robot in range(len(state.robots)):
        search.set_route(robot, [])
    for robot, one in straight.items():
        stops = one.until(until + one.slot.lap.period)
        later = (stops["done"] >= max(horizon, one.joins_at)) & (stops["place"] != CHARGE)
        np.minimum.at(finish.next_visits, stops["place"][later], stops["done"][later])
        at, joins = int(later.argmax()), int(stops["done"].searchsorted(one.joins_at))
        anchors[robot] = one.joins + at - joins
        finish.places[robot], finish.times[robot], finish.batteries[robot] = stops[
            ["place", "arrive", "least"]
        ][at].item()
        route, here = [], joining.free[robot].place
        for place in stops["place"][:at].tolist():
            route.append(here := search.arrays.nearest[robot, here] if place == CHARGE else place)
        search.set_route(robot, route)
    search.observe(state, finish)
    improve(_SEARCHES)
    bridged = {
        robot: Itinerary(
            fleet.site, joining.free[robot], one.slot, anchors[robot], _bridge(search, robot)
        )
        for robot, one in straight.items()
    }
    is_better = joining.critical(bridged, until) <= joining.critical(straight, until)
    return bridged if is_better else straight


def _room_until(itinerary: Itinerary, time: float) -> float:
    stops = itinerary.until(time)
    return float(stops["done"][_ROOM]) if len(stops) > _ROOM else time


def _bridge(search: RouteSearch, robot: int) -> list[int]:
    """Returns the stops of a robot's route that end within the horizon."""
    areas, horizon = search.arrays.settings[["area_count", "horizon"]][0].item()
    row, stops = search.rows[robot, 1 : search.arrays.robots["timed"][robot]], []
    for place, charger in row[row["done"] < horizon][["place", "charger"]].tolist():
        stops += [CHARGE] * (charger != NONE) + [place if place < areas else CHARGE]
    return stops
