"""Tells the search when each bay will be taken, by charges under way and by those planned."""

from collections.abc import Iterator
from itertools import pairwise

from mr_star.maps.site import Site
from mr_star.model.events import RobotStatus
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.policies.lookahead.state import NONE, ROW, TURNS, SearchState

_USUAL_CHARGE = 25.0
"""A robot gives way to one that waits when it has gained about this percent."""

_Turn = tuple[float, float, int, int]
"""When a robot comes to a bay and for how many seconds, the bay, and the robot."""


def set_bays(search: SearchState, site: Site, state: FleetState) -> None:
    """Lines the turns up at each bay. Call it when the routes have been timed."""
    areas, bays = len(state.levels), search.bays
    failed = [charger - areas for robot in state.robots for charger in robot.failed_chargers]
    for robot, access in enumerate(site.access):
        bays["usable"][robot, access.paths.usable - areas] = True
    bays["usable"][:, failed], bays["count"] = False, 0
    free_at = dict.fromkeys(site.scenario.bays, 0.0)
    turns = (turn for robot in state.robots for turn in _turns(search, site, state, robot))
    for arrival, seconds, bay, owner in sorted(turns):
        if bay not in free_at:
            continue
        start = max(arrival, free_at[bay])
        free_at[bay] = start + seconds
        for robot, own in enumerate(bays[:, bay - areas]):
            if robot != owner and own["count"] < TURNS:
                own["taken"][own["count"]] = start, free_at[bay]
                own["count"] += 1


def _turns(
    search: SearchState, site: Site, state: FleetState, robot: RobotStatus
) -> Iterator[_Turn]:
    """Yields a robot's present turn, and the first that its route plans."""
    index, model = robot.robot, site.access[robot.robot].model
    row = search.stops[index * ROW : index * ROW + search.robots["timed"][index]]

    def seconds(battery: float) -> float:
        return min(FULL - battery, _USUAL_CHARGE) / model.charge_rate

    if robot.is_charging or robot.is_queueing:
        # One that charges in spare time leaves its bay to a robot that needs it.
        if not robot.resting:
            wait = max(robot.eta - state.time, 0.0) + 1e-3 * (not robot.holds_bay)
            yield wait, seconds(robot.battery), robot.place, index
        return
    for before, stop in pairwise(row):
        bay = stop["charger"] if stop["charger"] != NONE else stop["place"]
        if bay >= len(state.levels):
            driving = model.travel_time(search.charger_metres[index, bay - len(state.levels)])
            arrival = before["done"] + driving[before["place"]]
            yield float(arrival), seconds(before["battery"]), int(bay), index
            return
