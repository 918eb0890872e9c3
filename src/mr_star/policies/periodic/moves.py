"""Drafts random changes to one walk, or to two walks that pass near each other."""

from mr_star.compiling import kernel
from mr_star.policies.kernels import below, chance
from mr_star.policies.periodic.problem import CHARGE, Problem
from mr_star.policies.periodic.state import NONE, PatrolSearch

_REMOVE, _CHARGE, _REPEAT, _LEND = 0.08, 0.12, 0.2, 0.21
_REVERSE, _SWAP = 0.5, 0.62
"""These are the cumulative probabilities of the moves. The rest shift a stretch."""

_FAR, _ANYWHERE = 0.05, 0.1
"""These shares of moves join a stop to any area, and to any stop of its own walk."""
_LONG_SHIFT, _LONGEST_SHIFT = 0.15, 12
_EXCHANGE = 0.35


@kernel
def propose(problem: Problem, search: PatrolSearch) -> bool:
    """Drafts a move. Returns False if the one drawn does not apply."""
    row = search.group_of[below(search, len(search.group_of))]
    if row == NONE:
        return False
    count, move = search.groups[row].count, chance(search)
    at = below(search, count)
    here = search.walks[row, at]
    area = _near(problem, search, here)
    other, there = search.group_of[area], below(search, count)
    if move < _CHARGE or chance(search) < _ANYWHERE:
        other, area = row, search.walks[row, there]
    elif other == NONE:
        return False
    else:
        there = _find(search, other, area, below(search, search.groups[other].count))
    if other != row:
        return _between(search, row, at, other, there, move)
    _begin(search, 0, row)
    if move < _REMOVE:
        return _remove(search, row, at)
    if move < _LEND:
        _copy(search, row, at + below(search, 2), count, 1)
        _add(search, CHARGE if move < _CHARGE else area)
        return bool(move >= _CHARGE or problem.kinds[search.groups[row].kind].charges)
    return _within(search, row, at, there, move)


@kernel
def _near(problem: Problem, search: PatrolSearch, place: int) -> int:
    if place == CHARGE or chance(search) < _FAR:
        return below(search, len(problem.near))
    return int(problem.near[place, int(chance(search) * chance(search) * problem.near.shape[1])])


@kernel
def _find(search: PatrolSearch, row: int, area: int, at: int) -> int:
    """Returns the position of the first visit to an area from `at` on, round the walk."""
    while search.walks[row, at] != area:
        at = at + 1 if at + 1 < search.groups[row].count else 0
    return at


@kernel
def _begin(search: PatrolSearch, side: int, row: int) -> None:
    """Starts an empty draft that would replace a group."""
    draft, group = search.groups[len(search.groups) - 2 + side], search.groups[row]
    draft.kind, draft.robots, draft.count, draft.replaces = group.kind, group.robots, 0, row
    search.settings[0].drafts = side + 1


@kernel
def _add(search: PatrolSearch, place: int) -> None:
    """Appends a stop to the latest draft, unless that is where it stands."""
    row = len(search.groups) - 3 + search.settings[0].drafts
    draft, walk = search.groups[row], search.walks[row]
    if draft.count < len(walk) and not (draft.count and walk[draft.count - 1] == place):
        walk[draft.count] = place
        draft.count += 1


@kernel
def _copy(search: PatrolSearch, row: int, start: int, count: int, step: int) -> None:
    """Appends some stops of a walk, forwards or backwards. It leaves out areas that are marked."""
    length = search.groups[row].count
    at = start % length
    for _ in range(count):
        place = search.walks[row, at]
        if place == CHARGE or search.first[place] == NONE:
            _add(search, place)
        at += step
        at += length * ((at < 0) - (at >= length))


@kernel
def _remove(search: PatrolSearch, row: int, at: int) -> bool:
    """Leaves out a charge, or one of several visits to an area."""
    count, place = search.groups[row].count, search.walks[row, at]
    if place != CHARGE and _find(search, row, place, (at + 1) % count) == at:
        return False
    _copy(search, row, at + 1, count - 1, 1)
    return True


@kernel
def _within(search: PatrolSearch, row: int, at: int, there: int, move: float) -> bool:
    """Puts the stop `there` next to the stop `at`, by a reversal, a swap or a shift."""
    count, step = search.groups[row].count, 1 if chance(search) < 0.5 else -1
    apart = (there - at) * step % count
    if apart < 2:
        return False
    if move < _REVERSE:
        _copy(search, row, there, apart, -step)
        _copy(search, row, there + step, count - apart, step)
        return True
    taken, given = _stretch(search), min(_stretch(search), apart - 1) * (move < _SWAP)
    turn = step if given or chance(search) < 0.5 else -step
    taken = min(taken, count - apart if turn == step else apart - 1)
    behind = 1 if turn == step else taken  # the stops of the stretch up to `there`
    _copy(search, row, there, taken, turn)
    _copy(search, row, at + step * (1 + given), apart - behind - given, step)
    _copy(search, row, at + step, given, step)
    _copy(search, row, there + step * (taken - behind + 1), count - apart - taken + behind, step)
    return True


@kernel
def _stretch(search: PatrolSearch) -> int:
    longest = _LONGEST_SHIFT if chance(search) < _LONG_SHIFT else 1 + below(search, 3)
    return 1 + below(search, longest)


@kernel
def _between(search: PatrolSearch, row: int, at: int, other: int, there: int, move: float) -> bool:
    """Takes a robot or a stretch of areas from another group, and may give it some in return."""
    groups, lends = search.groups, _REPEAT <= move < _LEND
    if lends and (groups[other].robots == 1 or groups[other].kind != groups[row].kind):
        return False
    step, turn = 1 - 2 * below(search, 2), 1 - 2 * below(search, 2)
    taken = 0 if lends else min(_stretch(search), groups[other].count)
    given = min(_stretch(search), groups[row].count) if taken and chance(search) < _EXCHANGE else 0
    for side in range(2):
        _begin(search, side, row)
        groups[len(groups) - 2 + side].robots += lends * (1 - 2 * side)
        at += step * (1 - side)
        _mark(search, row, at, given, step, 0)
        _copy(search, row, at, groups[row].count, step)
        _mark(search, row, at, given, step, NONE)
        for k in range(taken):
            place = search.walks[other, (there + k * turn) % groups[other].count]
            if place != CHARGE:
                _add(search, place)
        row, other, at, there, step, turn, taken, given = (
            other,
            row,
            there,
            at,
            turn,
            step,
            given,
            taken,
        )
    return True


@kernel
def _mark(search: PatrolSearch, row: int, start: int, count: int, step: int, mark: int) -> None:
    """Marks the areas of a stretch, so that their other visits go with it, or clears the marks."""
    for k in range(count):
        place = search.walks[row, (start + k * step) % search.groups[row].count]
        if place != CHARGE:
            search.first[place] = mark
