"""When each stop of a drafted route is done, by the rules that the robot itself follows."""

import math

from mr_star.compiling import kernel
from mr_star.model.types import FULL
from mr_star.planning.lookahead.board import ROW, Board

_SPARE = 4
"""Stops kept beyond the horizon, which fill the gap when an earlier one is taken out."""

_SHORTEST_VISIT = 1.0


@kernel
def draft_row(board: Board, side: int) -> int:
    """Where a draft's records begin."""
    return (len(board.robots) + side) * ROW


@kernel
def time_draft(board: Board, side: int) -> None:
    """Times a draft from its first change. Stops that the robot would skip are dropped."""
    stops, settings, draft = board.stops, board.settings[0], board.drafts[side]
    own, row = draft.robot * ROW, draft_row(board, side)
    settings.stamp += 1
    for node in range(own + 1, own + draft.start):
        area = board.areas[stops[node].place]
        area.own, area.own_stamp = stops[node].done, settings.stamp
    before, read, kept = own + draft.start - 1, draft.start, draft.start
    while read < draft.count and stops[before].done < settings.horizon:
        stops[row + kept].place = stops[row + read].place
        read += 1
        if _time_stop(board, draft.robot, before, row + kept):
            before = row + kept
            kept += 1
    spare = min(draft.count - read, _SPARE)
    for k in range(spare):
        stops[row + kept + k].place = stops[row + read + k].place
    settings.work += read - draft.start
    draft.timed, draft.count = kept, kept + spare


@kernel
def _time_stop(board: Board, index: int, before: int, node: int) -> bool:
    """Fills in a stop from the one before it, with a charge between them if that is needed."""
    settings, robot = board.settings[0], board.robots[index]
    last, stop = board.stops[before], board.stops[node]
    here, place, station = last.place, stop.place, settings.station
    time, battery, worked, due = last.done, last.battery, last.worked, last.due
    area = board.areas[place]
    restored = area.own if area.own_stamp == settings.stamp else area.last
    home = board.home[index, place]
    metres = home if here == station else board.metres[here, place]
    stop.charges = 0
    if board.barred[index, place]:
        return False
    while True:
        if place != station:
            depart = max(time, restored + area.rest) if place == here else time
            driving = metres / robot.speed
            decay = area.rate * max(depart + driving - restored, 0.0)
            # Slightly above 1 - exp(-decay), so that what is planned is feasible.
            shortfall = FULL * min(decay / (1 + 0.5 * decay), 1.0)
            restoring = settings.service_time + shortfall / settings.restore_rate
            needed = robot.drain * (
                (metres + home) * (1 + settings.margin) / robot.speed + restoring
            )
            if needed < battery and battery >= settings.reserve and time < due:
                time = depart + max(driving + restoring, _SHORTEST_VISIT)
                battery -= robot.drain * (driving + restoring)
                worked += min(time, settings.horizon) - min(depart, settings.horizon)
                area.own, area.own_stamp = time, settings.stamp
                break
        if here == station and battery >= FULL:
            return False
        depart, driving = time, board.home[index, here] / robot.speed
        worked += min(driving, settings.horizon - time)
        time += driving + (FULL - battery + robot.drain * driving) / settings.charge_rate
        here, metres, battery, due = station, home, FULL, math.inf
        if place == station:
            break
        stop.charges = 1
    stop.depart, stop.done, stop.battery, stop.worked, stop.due = depart, time, battery, worked, due
    return True
