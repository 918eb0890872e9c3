"""Times the stops of a drafted route, by the rules that the robot itself follows."""

import math

from mr_star.compiling import allow_in_kernels, kernel
from mr_star.model.types import FULL
from mr_star.model.visits import (
    VISIT_SPACING,
    charge_needed,
    charge_time,
    is_feasible,
    travel_time,
    work_time,
)
from mr_star.policies.charge_schedule import NEARLY_FULL
from mr_star.policies.lookahead.state import NONE, ROW, WINDOWS, SearchState

_SPARE = 4
"""Stops kept beyond the horizon, which fill the gap when an earlier one is taken out."""

_LONG_WAIT, _SHARE_CHARGING = 600.0, 0.5

allow_in_kernels(travel_time, work_time, charge_needed, is_feasible, charge_time)


@kernel
def draft_row(search: SearchState, side: int) -> int:
    """Returns the index of a draft's first record."""
    return (len(search.robots) + side) * ROW


@kernel
def time_draft(search: SearchState, side: int) -> None:
    """Times a draft from its first change. Stops that the robot would skip are dropped."""
    stops, settings, draft = search.stops, search.settings[0], search.drafts[side]
    own, row = draft.robot * ROW, draft_row(search, side)
    settings.stamp += 1
    for node in range(own + 1, own + draft.start):
        area = search.areas[stops[node].place]
        area.own, area.own_stamp = stops[node].done, settings.stamp
    before, read, kept = own + draft.start - 1, draft.start, draft.start
    while read < draft.count and stops[before].done < settings.horizon:
        stops[row + kept].place = stops[row + read].place
        read += 1
        if _time_stop(search, draft.robot, before, row + kept):
            before = row + kept
            kept += 1
    spare = min(draft.count - read, _SPARE)
    for k in range(spare):
        stops[row + kept + k].place = stops[row + read + k].place
    settings.work += read - draft.start
    draft.timed, draft.count = kept, kept + spare
    draft.late = 0.0
    if search.robots[draft.robot].finish != NONE:
        if kept > 1 and stops[before].done >= settings.horizon:
            before = (row if kept - 2 >= draft.start else own) + kept - 2
        draft.late = _lateness(search, draft.robot, before)


@kernel
def _lateness(search: SearchState, index: int, node: int) -> float:
    """Returns the seconds by which a robot misses its finish, if it goes there from a stop."""
    robot, last = search.robots[index], search.stops[node]
    driving = _driving(search, index, last.place, robot.finish)
    if last.battery - robot.drain * driving < robot.finish_battery:
        charger = search.nearest[index, last.place]
        driving = _driving(search, index, charger, last.place)
        driving += charge_time(robot, last.battery, driving)
        driving += _driving(search, index, charger, robot.finish)
    return max(float(last.done + driving - robot.finish_at), 0.0)


@kernel
def _time_stop(search: SearchState, index: int, before: int, node: int) -> bool:
    """Fills in a stop from the one before it, with a charge between them if that is needed."""
    settings, robot = search.settings[0], search.robots[index]
    last, stop = search.stops[before], search.stops[node]
    here, place, areas = last.place, stop.place, settings.area_count
    time, battery, worked, due = last.done, last.battery, last.worked, last.due
    area = search.areas[place]
    restored = area.own if area.own_stamp == settings.stamp else area.last
    stop.charger = NONE
    lasts = battery - robot.drain * settings.horizon > robot.reserve
    if search.barred[index, place] or (place >= areas and battery >= NEARLY_FULL and lasts):
        return False
    while True:
        if place < areas:
            depart = max(time, restored + area.rest) if place == here else time
            driving, longer = _driving(search, index, here, place), 0.0
            if settings.is_building:
                longer = area.service_time - robot.service_time if area.service_time >= 0 else 0.0
                ready = max(time + driving, restored + area.rest)
                depart = _start(search, place, ready, work_time(robot, FULL) + longer) - driving
                if depart > max(settings.horizon, time):
                    return False
                battery = _after_waiting(search, index, battery, depart - time)
            decay = area.rate * max(depart + driving - restored, 0.0)
            # Slightly above 1 - exp(-decay), so that what is planned is feasible.
            restoring = work_time(robot, FULL * min(decay / (1 + 0.5 * decay), 1.0)) + longer
            back = travel_time(robot, search.to_nearest[index, place])
            sure = battery - robot.cushion * (FULL - battery)
            if is_feasible(robot, sure, driving + back, restoring) and time < due:
                time = depart + max(driving + restoring, VISIT_SPACING)
                battery -= robot.drain * (driving + restoring)
                worked += min(time, settings.horizon) - min(depart, settings.horizon)
                area.own, area.own_stamp = time, settings.stamp
                break
        if here >= areas and (last.battery >= FULL or stop.charger != NONE):
            return False
        charger, wait = search.nearest[index, here] if place < areas else place, 0.0
        battery = last.battery
        if search.bays.shape[1]:
            charger, wait = _soonest_bay(search, index, here, time, battery)
        depart, driving = time, _driving(search, index, charger, here)
        worked += min(driving, settings.horizon - time)
        time += driving + wait + charge_time(robot, battery, driving)
        here, battery, due = charger, FULL, math.inf
        if place >= areas:
            stop.place = charger
            break
        stop.charger = charger
    stop.depart, stop.done, stop.battery, stop.worked, stop.due = depart, time, battery, worked, due
    return True


@kernel
def _soonest_bay(
    search: SearchState, index: int, here: int, time: float, battery: float
) -> tuple[int, float]:
    """Returns the charger at which a robot loses least time, and its wait for the turns before."""
    robot, areas = search.robots[index], search.settings[0].area_count
    best, least, its_wait = search.nearest[index, here], math.inf, 0.0
    for number in range(search.bays.shape[1]):
        bay, driving = search.bays[index, number], _driving(search, index, areas + number, here)
        if bay.usable and charge_needed(robot, driving, 0.0) < battery:
            start = time + driving
            for turn in range(bay.count):
                if bay.taken[turn, 0] <= start:
                    start = max(start, bay.taken[turn, 1])
            if start + driving < least:
                best, least, its_wait = areas + number, start + driving, start - time - driving
    return best, its_wait


@kernel
def _start(search: SearchState, place: int, ready: float, work: float) -> float:
    """Returns the first time from `ready` at which an area's hours allow some seconds of work."""
    if not search.areas[place].has_hours:
        return ready
    for window in range(WINDOWS):
        start = max(ready, search.windows[place, window, 0])
        if start + work <= search.windows[place, window, 1]:
            return float(start)
    return math.inf


@kernel
def _after_waiting(search: SearchState, index: int, battery: float, seconds: float) -> float:
    """Returns the battery after a wait. A robot spends part of a long one on a charger."""
    robot = search.robots[index]
    if seconds < _LONG_WAIT:
        return float(battery - robot.standby * seconds * (battery < FULL))
    return float(min(battery + _SHARE_CHARGING * robot.charge_rate * (seconds - _LONG_WAIT), FULL))


@kernel
def _driving(search: SearchState, index: int, start: int, end: int) -> float:
    """Returns a robot's seconds between two places. If only one is a charger, it is `start`."""
    robot, areas = search.robots[index], search.settings[0].area_count
    if start < areas:
        return float(travel_time(robot, search.metres[robot.table, start, end]))
    return float(travel_time(robot, search.charger_metres[index, start - areas, end]))
