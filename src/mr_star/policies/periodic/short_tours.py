"""Finds nearly the shortest tour by annealing, with reversals and shifts between near stops."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.compiling import entry_point, kernel
from mr_star.model.types import Floats, Ints
from mr_star.policies.kernels import accepts, below, chance, digest_of_search
from mr_star.policies.tours import nearest_columns, quick_tour

_SHORTEST = 8
_HOT, _STEPS, _COOLING = 0.4, 40, 0.92
"""The first temperature is a share of the mean leg, and falls by a factor at each step."""
_FAR = 0.1


class _Tour(NamedTuple):
    metres: Floats
    near: NDArray[np.int32]
    stops: Ints
    position: Ints
    settings: NDArray[Any]


def short_tour(metres: Floats, moves: int, seed: int) -> Ints:
    """Returns a cycle through the rows of a symmetric matrix, after `moves` tries for each row."""
    best = stops = np.array(quick_tour(metres))
    if len(stops) < _SHORTEST:
        return best
    settings = np.array([(seed,)], [("random", "i8")])
    tour = _Tour(metres, nearest_columns(metres), stops.copy(), stops.argsort(), settings)
    legs = metres[stops, np.roll(stops, 1)]
    change = least = 0.0
    for step in range(_STEPS):
        temperature = _HOT * _COOLING**step * legs.mean() * (step < _STEPS - 1)
        change += _anneal(tour, moves * len(stops) // _STEPS, temperature)
        if change < least:
            best, least = tour.stops.copy(), change
    return best


@kernel
def _beside(tour: _Tour, stop: int, step: int) -> int:
    at, count = tour.position[stop] + step, len(tour.stops)
    return int(tour.stops[at + count * ((at < 0) - (at >= count))])


@kernel
def _reconnect(tour: _Tour, one: int, after_one: int, other: int) -> None:
    """Reverses the stops from `after_one` to `other`, or all the rest if they are fewer."""
    stops, position, count = tour.stops, tour.position, len(tour.stops)
    low, high = position[after_one], position[other]
    if _beside(tour, one, 1) != after_one:
        low, high = high, low
    length = (high - low) % count + 1
    if 2 * length > count:
        low, high, length = (high + 1) % count, (low - 1) % count, count - length
    for _ in range(length // 2):
        stops[low], stops[high] = stops[high], stops[low]
        position[stops[low]], position[stops[high]] = low, high
        low, high = low + 1 if low + 1 < count else 0, high - 1 if high else count - 1


@kernel
def _move(tour: _Tour, temperature: float) -> float:
    """Tries to join a stop `a` to a near one `c`. They are followed by `b` and `d`."""
    metres, count = tour.metres, len(tour.stops)
    a, step, shifted = below(tour, count), 1 - 2 * below(tour, 2), below(tour, 4)
    c = tour.near[a, below(tour, tour.near.shape[1])]
    if chance(tour) < _FAR:
        c = below(tour, count)
    b, d = _beside(tour, a, step), _beside(tour, c, step)
    apart = (tour.position[c] - tour.position[a]) * step % count
    if apart <= shifted + 1 or apart == count - 1:
        return 0.0
    change = metres[a, c] - metres[a, b] - metres[c, d]
    # A shift moves only the stops from `first` to `c`, and leaves `before` next to `d`.
    first, before = _beside(tour, c, step * (1 - shifted)), _beside(tour, c, -step * shifted)
    if shifted:
        change += metres[first, b] + metres[before, d] - metres[before, first]
    else:
        change += metres[b, d]
    if not accepts(tour, change, temperature):
        return 0.0
    _reconnect(tour, a, b, c)
    if shifted:
        _reconnect(tour, first, before, b)
    return float(change)


def _entry(digest: int) -> Callable[[_Tour, int, float], float]:
    def anneal(tour: _Tour, moves: int, temperature: float) -> float:
        change = 0.0 * digest  # naming the digest puts it in the cache's key
        for _ in range(moves):
            change += _move(tour, temperature)
        return change

    return entry_point(anneal)


_anneal = _entry(digest_of_search(__file__))
