"""Builds short tours by nearest neighbour and local search."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mr_star.maps.travel import Distances
from mr_star.model.types import Floats, Ints

_GAIN = 1e-9
_LONGEST_FULL_SEARCH = 40
"""`shortened` takes cubic time, so longer tours are left to `quick_tour`."""

_NEAR = 9
_BLOCK_ROWS = 128


def shortened(path: Sequence[int], metres: Floats) -> list[int]:
    """Returns a path with the same two ends that no 2-opt move or relocation shortens."""
    stops = np.array(path)
    while len(stops) > 3:
        before, after = stops[:-1], stops[1:]
        legs = metres[before, after]
        # Entry (i, j) replaces legs i and j, which reverses the stops between them.
        reversal = metres[before[:, None], before] + metres[after[:, None], after]
        reversal = np.triu(reversal - legs[:, None] - legs, 2)
        # Entry (i, j) takes stop i + 1 out and puts it into leg j.
        inner = stops[1:-1, None]
        saved = legs[:-1] + legs[1:] - metres[stops[:-2], stops[2:]]
        move = metres[inner, before] + metres[inner, after] - legs - saved[:, None]
        move = np.tril(move, -1) + np.triu(move, 2)
        if min(reversal.min(), move.min()) > -_GAIN:
            break
        if reversal.min() <= move.min():
            i, j = np.unravel_index(reversal.argmin(), reversal.shape)
            stops[i + 1 : j + 1] = stops[j:i:-1].copy()
        else:
            i, j = np.unravel_index(move.argmin(), move.shape)
            stops = np.insert(np.delete(stops, i + 1), j + 1 if j < i else j, stops[i + 1])
    return [int(stop) for stop in stops]


def closed_tour(areas: Sequence[int], distances: Distances) -> list[int]:
    """Returns a short cycle that starts at the first of the areas, and lists each once."""
    metres = distances.between(areas, areas)
    if len(areas) > _LONGEST_FULL_SEARCH:
        order = quick_tour(metres)
        start = order.index(0)
        return [areas[index] for index in order[start:] + order[:start]]
    order = shortened([*_nearest_neighbours(metres), 0], metres)
    return [areas[index] for index in order[:-1]]


def _nearest_neighbours(metres: Floats) -> list[int]:
    """Returns the order from the first row that always goes on to the nearest that is left."""
    tour, taken = [0], np.zeros(len(metres))
    for _ in range(len(metres) - 1):
        taken[tour[-1]] = np.inf
        tour.append(int((metres[tour[-1]] + taken).argmin()))
    return tour


def nearest_columns(metres: Floats) -> NDArray[np.int32]:
    """Returns the columns of each row's few least values, with the least first."""
    starts = range(0, len(metres), _BLOCK_ROWS)
    blocks = [_nearest(metres[start : start + _BLOCK_ROWS]) for start in starts]
    return np.concatenate(blocks).astype(np.int32)


def _nearest(rows: Floats) -> Ints:
    if rows.shape[1] <= _LONGEST_FULL_SEARCH:
        columns = rows.argsort(kind="stable")[:, :_NEAR]
    else:
        columns = np.sort(rows.argpartition(_NEAR)[:, :_NEAR])
        order = np.take_along_axis(rows, columns, 1).argsort(kind="stable")
        columns = np.take_along_axis(columns, order, 1)
    return columns


def quick_tour(metres: Floats) -> list[int]:
    """Returns a short cycle through the rows of a symmetric matrix.

    It improves the nearest-neighbour tour as `shortened` does, but tries only the moves that join
    a stop to one of its nearest. So its time grows with the size of the matrix, and no faster.
    """
    count = len(metres)
    if count < 4:
        return list(range(count))
    tour, near = _nearest_neighbours(metres), nearest_columns(metres).tolist()
    cycle, pending = _Cycle(tour, metres), dict.fromkeys(tour)
    while pending:
        stop, _ = pending.popitem()
        pending.update(dict.fromkeys(cycle.improve(stop, near[stop])))
    return cycle.stops


class _Cycle:
    """Holds a tour, and the position of each stop in it."""

    def __init__(self, stops: list[int], metres: Floats) -> None:
        self.stops = stops
        self._metres = metres.item
        self._position = sorted(range(len(stops)), key=stops.__getitem__)

    def improve(self, stop: int, near: Sequence[int]) -> tuple[int, ...]:
        """Joins a stop to a near one if that is shorter. Returns the stops with a new leg."""
        stops, position, metres = self.stops, self._position, self._metres
        count, at = len(stops), position[stop]
        before, after = stops[at - 1], stops[(at + 1) % count]
        saved = metres(before, stop) + metres(stop, after) - metres(before, after)
        for other in near:
            if other in (before, stop, after):
                continue
            there, joined = position[other], metres(stop, other)
            for side, own in ((1, after), (-1, before)):
                beside = stops[(there + side) % count]
                change = joined - metres(other, beside)
                if change + metres(own, beside) - metres(stop, own) < -_GAIN:
                    low, high = sorted((at, there))
                    first = low + (side > 0)
                    self._write(first, stops[first : first + high - low][::-1])
                    return own, other, beside, stop
                if change + metres(stop, beside) - saved < -_GAIN:
                    self._relocate(at, there + (side > 0))
                    return before, after, other, beside, stop
        return ()

    def _relocate(self, at: int, gap: int) -> None:
        """Moves the stop at one position into the gap before another."""
        stops = self.stops
        if gap > at:
            self._write(at, [*stops[at + 1 : gap], stops[at]])
        else:
            self._write(gap, [stops[at], *stops[gap:at]])

    def _write(self, first: int, stops: list[int]) -> None:
        self.stops[first : first + len(stops)] = stops
        for index, stop in enumerate(stops, first):
            self._position[stop] = index
