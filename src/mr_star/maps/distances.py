"""The paper's matrix H, in metres: the areas in order, then the station."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mr_star.model.types import Floats

_BLOCK_ROWS = 256


class Distances:
    """A symmetric matrix that has been measured."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix

    @property
    def matrix(self) -> Floats:
        """All of it."""
        return self._matrix

    def row(self, place: int) -> Floats:
        """From one place to every place. Do not write to it."""
        row: Floats = self._matrix[place]
        return row

    def between(self, sources: Sequence[int], targets: Sequence[int]) -> Floats:
        """From some places to some places."""
        block: Floats = self._matrix[
            np.array(sources, np.intp)[:, None], np.array(targets, np.intp)
        ]
        return block

    def column_sums(self) -> Floats:
        """The sum of each column."""
        sums: Floats = self._matrix.sum(axis=0)
        return sums


class StraightLines(Distances):
    """Worked out on demand, since 10,000 areas would fill 800 MB. The methods are as above."""

    def __init__(self, points: Floats) -> None:
        from scipy.spatial.distance import cdist  # noqa: PLC0415 (slow to load)

        self._points, self._cdist = points, cdist

    @cached_property
    def matrix(self) -> Floats:
        return self.between(range(len(self._points)), range(len(self._points)))

    def row(self, place: int) -> Floats:
        row: Floats = self._cdist(self._points[[place]], self._points)[0]
        return row

    def between(self, sources: Sequence[int], targets: Sequence[int]) -> Floats:
        block: Floats = self._cdist(self._points[list(sources)], self._points[list(targets)])
        return block

    def column_sums(self) -> Floats:
        starts = range(0, len(self._points), _BLOCK_ROWS)
        blocks = (self._cdist(self._points[i : i + _BLOCK_ROWS], self._points) for i in starts)
        return np.concatenate([block.sum(axis=1) for block in blocks])
