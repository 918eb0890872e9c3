"""Drafts random changes to one route, or to two routes that pass near each other."""

from mr_star.compiling import kernel
from mr_star.policies.kernels import below, chance
from mr_star.policies.lookahead.state import NONE, ROW, SearchState
from mr_star.policies.lookahead.timing import draft_row

_INSERT, _REMOVE, _REPLACE, _REVERSE, _SHIFT = 0.15, 0.27, 0.4, 0.5, 0.6
_CHARGE, _TAKE, _SWAP = 0.65, 0.77, 0.87
"""These are the cumulative probabilities of the moves. The rest swap the tails of two routes."""

_EXTEND = 0.2
_STAY, _FAR = 0.02, 0.05
"""These shares of new stops repeat the stop before, and are drawn from the whole site."""

_COSTLY, _DRAWN = 0.5, 5
"""In a building, this share of new stops is the costliest of some that are drawn at random."""

_LONGEST_REVERSAL = 10
_LONGEST_SHIFT = 8


@kernel
def begin(search: SearchState, side: int, robot: int, start: int) -> None:
    """Starts a draft that keeps the robot's stops before `start`."""
    draft = search.drafts[side]
    draft.robot, draft.start, draft.count = robot, start, start
    search.settings[0].drafts = side + 1


@kernel
def add(search: SearchState, place: int) -> None:
    """Appends a stop to the latest draft, if it has room."""
    side = search.settings[0].drafts - 1
    draft = search.drafts[side]
    if draft.count < ROW:
        search.stops[draft_row(search, side) + draft.count].place = place
        draft.count += 1


@kernel
def _copy(search: SearchState, robot: int, start: int, end: int) -> None:
    """Appends a stretch of a robot's route."""
    side = search.settings[0].drafts - 1
    draft, stops = search.drafts[side], search.stops
    count = max(min(min(end, search.robots[robot].count) - start, ROW - draft.count), 0)
    source, target = robot * ROW + start, draft_row(search, side) + draft.count
    for k in range(count):
        stops[target + k].place = stops[source + k].place
    draft.count += count


@kernel
def propose(search: SearchState, robot: int) -> bool:
    """Drafts a move. Returns False if the one drawn does not apply."""
    timed, kind = search.robots[robot].timed, chance(search)
    at = 1 + below(search, timed)
    ends_early = search.stops[robot * ROW + timed - 1].done < search.settings[0].horizon
    if ends_early and chance(search) < _EXTEND:
        at = timed
    begin(search, 0, robot, at)
    if at == timed or kind < _INSERT:
        add(search, _near(search, robot, at))
        _copy(search, robot, at, ROW)
    elif kind < _REMOVE:
        _copy(search, robot, at + 1 + below(search, 1 + below(search, 3)), ROW)
    elif kind < _REPLACE:
        add(search, _near(search, robot, at))
        _copy(search, robot, at + 1, ROW)
    elif kind < _REVERSE:
        return _reverse(search, robot, at)
    elif kind < _SHIFT:
        return _shift(search, robot, at)
    elif kind < _CHARGE:
        _charge(search, robot, at)
    else:
        return _take_over(search, robot, at, kind)
    return True


@kernel
def _near(search: SearchState, robot: int, at: int) -> int:
    """Returns an area for position `at`, which is usually near the stop before or after it.

    In a building it is often a costly one instead, since a deadline matters more than the way.
    """
    if search.settings[0].is_building and chance(search) < _COSTLY:
        best, count = NONE, search.settings[0].area_count
        for _ in range(_DRAWN):
            area = below(search, count)
            if not search.barred[robot, area] and (
                best == NONE or search.areas[area].cost > search.areas[best].cost
            ):
                best = area
        if best != NONE:
            return best
    kind = chance(search)
    if kind < _STAY:
        return int(search.stops[robot * ROW + at - 1].place)
    if kind < _STAY + _FAR:
        count = search.settings[0].area_count
        first, second = below(search, count), below(search, count)
        return first if search.areas[first].cost > search.areas[second].cost else second
    after = at < search.robots[robot].count and chance(search) < 0.4
    anchor = search.stops[robot * ROW + at - 1 + after].place
    return int(search.near[anchor, int(chance(search) * chance(search) * search.near.shape[1])])


@kernel
def _reverse(search: SearchState, robot: int, at: int) -> bool:
    room = min(search.robots[robot].count - at - 1, _LONGEST_REVERSAL)
    if room < 1:
        return False
    end = at + 1 + below(search, room)
    for k in range(end, at - 1, -1):
        add(search, search.stops[robot * ROW + k].place)
    _copy(search, robot, end + 1, ROW)
    return True


@kernel
def _shift(search: SearchState, robot: int, at: int) -> bool:
    """Swaps two neighbouring stretches of a route, one of which is short."""
    short, other = 1 + below(search, 1 + below(search, 3)), 1 + below(search, _LONGEST_SHIFT)
    middle, end = at + (short if chance(search) < 0.5 else other), at + short + other
    if end > search.robots[robot].count:
        return False
    _copy(search, robot, middle, end)
    _copy(search, robot, at, middle)
    _copy(search, robot, end, ROW)
    return True


@kernel
def _charge(search: SearchState, robot: int, at: int) -> None:
    """Moves the next planned charge to position `at`."""
    areas, later = search.settings[0].area_count, at
    while later < search.robots[robot].count and search.stops[robot * ROW + later].place < areas:
        later += 1
    add(search, search.nearest[robot, search.stops[robot * ROW + at - 1].place])
    _copy(search, robot, at, later)
    _copy(search, robot, later + 1, ROW)


@kernel
def _take_over(search: SearchState, robot: int, at: int, kind: float) -> bool:
    """Takes over a planned visit to a near area, or a stretch of route that starts with it.

    Of the visits to that area, it takes the one that is closest in time to position `at`.
    """
    stops = search.stops
    place, time = _near(search, robot, at), stops[robot * ROW + at].done
    node, found = search.areas[place].first, NONE
    while node != NONE:
        if found == NONE or abs(stops[node].done - time) < abs(stops[found].done - time):
            found = node
        node = stops[node].next
    other, there = found // ROW, found % ROW
    if found == NONE or (other == robot and there == at):
        return False
    if other == robot:
        _relocate(search, robot, at, there)
        return True
    taken, given = ROW, ROW
    if kind < _TAKE:
        taken, given = 1 + below(search, 1 + below(search, 3)), 0
    elif kind < _SWAP:
        taken, given = 1 + below(search, 4), 1 + below(search, 4)
    _copy(search, other, there, there + taken)
    _copy(search, robot, at + given, ROW)
    begin(search, 1, other, there)
    _copy(search, robot, at, at + given)
    _copy(search, other, there + taken, ROW)
    return True


@kernel
def _relocate(search: SearchState, robot: int, at: int, there: int) -> None:
    """Moves one of the robot's own stops to `at`."""
    place = search.stops[robot * ROW + there].place
    if there > at:
        add(search, place)
        _copy(search, robot, at, there)
        _copy(search, robot, there + 1, ROW)
    else:
        begin(search, 0, robot, there)
        _copy(search, robot, there + 1, at)
        add(search, place)
        _copy(search, robot, at, ROW)
