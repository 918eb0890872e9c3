"""Random changes to one route, or to two that pass near each other, written as drafts."""

from mr_star.compiling import kernel
from mr_star.planning.lookahead.board import NONE, ROW, Board
from mr_star.planning.lookahead.timing import draft_row

_INSERT, _REMOVE, _REPLACE, _REVERSE, _SHIFT = 0.15, 0.27, 0.4, 0.5, 0.6
_CHARGE, _TAKE, _SWAP = 0.65, 0.77, 0.87
"""The chances of the moves, summed. What is left swaps the tails of two routes."""

_EXTEND = 0.2
_STAY, _FAR = 0.02, 0.05
"""The shares of new stops that repeat the one before, and that are drawn from the whole site."""

_LONGEST_REVERSAL = 10
_LONGEST_SHIFT = 8


@kernel
def chance(board: Board) -> float:
    """A number from 0 up to 1, by a 64-bit linear congruential generator."""
    settings = board.settings[0]
    settings.random = settings.random * 6364136223846793005 + 1442695040888963407
    return float((settings.random >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def below(board: Board, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(chance(board) * count)


@kernel
def begin(board: Board, side: int, robot: int, start: int) -> None:
    """Starts a draft that keeps the robot's stops before `start`."""
    draft = board.drafts[side]
    draft.robot, draft.start, draft.count = robot, start, start
    board.settings[0].drafts = side + 1


@kernel
def add(board: Board, place: int) -> None:
    """Appends a stop to the latest draft, if it has room."""
    side = board.settings[0].drafts - 1
    draft = board.drafts[side]
    if draft.count < ROW:
        board.stops[draft_row(board, side) + draft.count].place = place
        draft.count += 1


@kernel
def _copy(board: Board, robot: int, start: int, end: int) -> None:
    """Appends a stretch of a robot's route."""
    side = board.settings[0].drafts - 1
    draft, stops = board.drafts[side], board.stops
    count = max(min(min(end, board.robots[robot].count) - start, ROW - draft.count), 0)
    source, target = robot * ROW + start, draft_row(board, side) + draft.count
    for k in range(count):
        stops[target + k].place = stops[source + k].place
    draft.count += count


@kernel
def propose(board: Board, robot: int) -> bool:
    """Drafts a move. Returns False if the one drawn does not apply."""
    timed, kind = board.robots[robot].timed, chance(board)
    at = 1 + below(board, timed)
    ends_early = board.stops[robot * ROW + timed - 1].done < board.settings[0].horizon
    if ends_early and chance(board) < _EXTEND:
        at = timed
    begin(board, 0, robot, at)
    if at == timed or kind < _INSERT:
        add(board, _near(board, robot, at))
        _copy(board, robot, at, ROW)
    elif kind < _REMOVE:
        _copy(board, robot, at + 1 + below(board, 1 + below(board, 3)), ROW)
    elif kind < _REPLACE:
        add(board, _near(board, robot, at))
        _copy(board, robot, at + 1, ROW)
    elif kind < _REVERSE:
        return _reverse(board, robot, at)
    elif kind < _SHIFT:
        return _shift(board, robot, at)
    elif kind < _CHARGE:
        _charge(board, robot, at)
    else:
        return _meet(board, robot, at, kind)
    return True


@kernel
def _near(board: Board, robot: int, at: int) -> int:
    """An area for position `at`: mostly one close to the stop before or after it."""
    kind = chance(board)
    if kind < _STAY:
        return int(board.stops[robot * ROW + at - 1].place)
    if kind < _STAY + _FAR:
        first, second = below(board, len(board.near) - 1), below(board, len(board.near) - 1)
        return first if board.areas[first].cost > board.areas[second].cost else second
    after = at < board.robots[robot].count and chance(board) < 0.4
    anchor = board.stops[robot * ROW + at - 1 + after].place
    return int(board.near[anchor, int(chance(board) * chance(board) * board.near.shape[1])])


@kernel
def _reverse(board: Board, robot: int, at: int) -> bool:
    room = min(board.robots[robot].count - at - 1, _LONGEST_REVERSAL)
    if room < 1:
        return False
    end = at + 1 + below(board, room)
    for k in range(end, at - 1, -1):
        add(board, board.stops[robot * ROW + k].place)
    _copy(board, robot, end + 1, ROW)
    return True


@kernel
def _shift(board: Board, robot: int, at: int) -> bool:
    """Two neighbouring stretches change places, one of them short."""
    short, other = 1 + below(board, 1 + below(board, 3)), 1 + below(board, _LONGEST_SHIFT)
    middle, end = at + (short if chance(board) < 0.5 else other), at + short + other
    if end > board.robots[robot].count:
        return False
    _copy(board, robot, middle, end)
    _copy(board, robot, at, middle)
    _copy(board, robot, end, ROW)
    return True


@kernel
def _charge(board: Board, robot: int, at: int) -> None:
    """Charges here, and not at the next planned charge."""
    station, later = board.settings[0].station, at
    while later < board.robots[robot].count and board.stops[robot * ROW + later].place != station:
        later += 1
    add(board, station)
    _copy(board, robot, at, later)
    _copy(board, robot, later + 1, ROW)


@kernel
def _meet(board: Board, robot: int, at: int, kind: float) -> bool:
    """Takes over the visit to a near area that is closest in time, or a stretch from it on."""
    stops = board.stops
    place, time = _near(board, robot, at), stops[robot * ROW + at].done
    node, found = board.areas[place].first, NONE
    while node != NONE:
        if found == NONE or abs(stops[node].done - time) < abs(stops[found].done - time):
            found = node
        node = stops[node].next
    other, there = found // ROW, found % ROW
    if found == NONE or (other == robot and there == at):
        return False
    if other == robot:
        _join(board, robot, at, there)
        return True
    taken, given = ROW, ROW
    if kind < _TAKE:
        taken, given = 1 + below(board, 1 + below(board, 3)), 0
    elif kind < _SWAP:
        taken, given = 1 + below(board, 4), 1 + below(board, 4)
    _copy(board, other, there, there + taken)
    _copy(board, robot, at + given, ROW)
    begin(board, 1, other, there)
    _copy(board, robot, at, at + given)
    _copy(board, other, there + taken, ROW)
    return True


@kernel
def _join(board: Board, robot: int, at: int, there: int) -> None:
    """Moves one of the robot's own stops to `at`."""
    place = board.stops[robot * ROW + there].place
    if there > at:
        add(board, place)
        _copy(board, robot, at, there)
        _copy(board, robot, there + 1, ROW)
    else:
        begin(board, 0, robot, there)
        _copy(board, robot, there + 1, at)
        add(board, place)
        _copy(board, robot, at, ROW)
