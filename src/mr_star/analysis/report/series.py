"""Values over time, kept small enough for a page."""

import math
import operator
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Generic, TypeVar

import numpy as np

from mr_star.model.types import Floats

_V = TypeVar("_V")


class Line:
    """Straight pieces that stay within `tolerance` of every sample (the swinging door)."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._times, self._values = array("d"), array("d")
        self._last: tuple[float, float] | None = None
        self._low, self._high = -math.inf, math.inf  # the slopes that pass every sample so far

    def add(self, time: float, value: float) -> None:
        """Takes the next sample."""
        last, times, values = self._last, self._times, self._values
        if last is None:
            times.append(time)
            values.append(value)
        elif time <= last[0]:
            return
        else:
            slope = (value - values[-1]) / (span := time - times[-1])
            if not self._low <= slope <= self._high:
                times.append(last[0])
                values.append(last[1])
                slope = (value - last[1]) / (span := time - last[0])
                self._low, self._high = -math.inf, math.inf
            play = self._tolerance / span
            if slope - play > self._low:  # noqa: PLR1730 (twice as fast as max)
                self._low = slope - play
            if slope + play < self._high:  # noqa: PLR1730
                self._high = slope + play
        self._last = time, value

    def corners(self) -> tuple[Floats, Floats]:
        """The times and values at which the pieces meet."""
        end = [self._last] if self._last and self._last[0] > self._times[-1] else []
        return np.append(self._times, [t for t, _ in end]), np.append(
            self._values, [v for _, v in end]
        )


class Steps(Generic[_V]):
    """A value that holds until it changes."""

    def __init__(self, start: float, value: _V) -> None:
        self.times, self.values = [start], [value]

    def add(self, time: float, value: _V) -> None:
        """Takes the value from `time` on."""
        if value == self.values[-1]:
            return
        if time <= self.times[-1]:
            self.values[-1] = value
        else:
            self.times.append(time)
            self.values.append(value)

    def at(self, time: float) -> _V:
        """The value then."""
        return self.values[max(bisect_right(self.times, time) - 1, 0)]

    def between(self, start: float, end: float) -> Iterator[tuple[float, _V]]:
        """Each value in that time, with the seconds for which it held."""
        first, last = max(bisect_right(self.times, start) - 1, 0), bisect_left(self.times, end)
        edges = [max(self.times[first], start), *self.times[first + 1 : last], end]
        return zip(map(operator.sub, edges[1:], edges), self.values[first:last], strict=False)
