"""Searches for what the robots do until a horizon, at which each must be in its slot."""

from collections.abc import Callable, Mapping

import numpy as np

from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.policies.lookahead.search import Finish, RouteSearch
from mr_star.policies.lookahead.state import NONE, ROW
from mr_star.policies.periodic.itinerary import Forecast, Itinerary
from mr_star.policies.periodic.problem import CHARGE, Fleet

_ROOM = ROW // 2
"""The horizon is near enough for the rows of the search to hold twice the stops up to it."""
_MOST_CUSHION = 0.15
_SLOW_TRIPS = 1.25
"""The search keeps gaps this many times shorter than lives, where the patrol does."""


def bridged(
    search: RouteSearch,
    fleet: Fleet,
    state: FleetState,
    itineraries: Mapping[int, Itinerary],
    improve: Callable[[], None],
) -> Mapping[int, Itinerary]:
    """Returns itineraries with no more critical time. `improve` searches around every robot.

    The patrol goes on after the horizon, so the search cannot drift from what is known to hold.
    """
    forecast, lives = Forecast(fleet, state), fleet.lives(state)
    laps = {id(one.slot.lap): one.slot.lap for one in itineraries.values()}.values()
    settled = max(one.joins_at + one.slot.lap.headway for one in itineraries.values())
    horizon = min(_room_until(one, settled) for one in itineraries.values())
    until = settled + 2 * max(lap.headway for lap in laps)
    limits = np.clip(np.sum([lap.gaps for lap in laps], axis=0), lives / _SLOW_TRIPS, lives)
    cushion = min(min(float(lap.stops["spare"].min()) for lap in laps) / FULL, _MOST_CUSHION)
    unset = np.full((3, len(state.robots)), float(NONE))
    finish, numbers = Finish(horizon, cushion, limits, np.full(len(lives), until), *unset), {}
    for robot in range(len(state.robots)):
        search.set_route(robot, [])
    for robot, one in itineraries.items():
        stops = one.until(until + one.slot.lap.headway)
        later = (stops["done"] >= max(horizon, one.joins_at)) & (stops["place"] != CHARGE)
        np.minimum.at(finish.next_visits, stops["place"][later], stops["done"][later])
        numbers[robot] = one.number_of(at := int(later.argmax()))
        goal = stops[["place", "arrive", "least"]][at].item()
        finish.places[robot], finish.times[robot], finish.batteries[robot] = goal
        route = np.concatenate([[state.robots[robot].place], stops["place"][: min(at, ROW - 1)]])
        chargers = search.arrays.nearest[robot, route[:-1]]
        search.set_route(robot, np.where(route[1:] == CHARGE, chargers, route[1:]).tolist())
    search.observe(state, finish)
    improve()
    found = {
        robot: Itinerary(
            fleet.site, forecast.free[robot], one.slot, numbers[robot], _bridge(search, robot)
        )
        for robot, one in itineraries.items()
    }
    late = sum(max(one.lateness, 0.0) for one in found.values())
    is_better = forecast.critical(found, until) + late <= forecast.critical(itineraries, until)
    return found if is_better else itineraries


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
