"""A joint Gaussian belief over the logarithms of the rates, through which areas share evidence."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from mr_star.model.measuring import Sensing
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats, Ints

_SHARED = 0.6
"""This is the part of a rate's error that it has in common with an area at the same spot."""
_LARGEST_DISTRICT = 250
"""Evidence is shared within districts of at most this many areas, so cost stays linear."""
_HOUR = 3600.0


class Beliefs:
    """`mean` holds the logarithm of each area's rate."""

    def __init__(self, scenario: Scenario, sensing: Sensing, start: float) -> None:
        points = scenario.points_apart
        self.mean = np.log([area.decay_rate for area in scenario.areas])
        # The stated error is the worst case: about one and a half deviations.
        self.doubt = max(math.log(sensing.rate_error) / 1.5, sensing.drift, 0.05) ** 2
        self._fading = sensing.drift**2 / _HOUR / self.doubt
        length = sensing.correlation_length
        length = 2 * _spacing(points) if length is None else length
        self._districts = list(_districts(points, np.arange(len(points))))
        self._priors = [self.doubt * _correlation(points[d], length) for d in self._districts]
        self._covariances = [prior.copy() for prior in self._priors]
        self._updated = [start] * len(self._districts)
        self._where = {
            int(area): (district, row)
            for district, areas in enumerate(self._districts)
            for row, area in enumerate(areas)
        }

    def variance(self, area: int, time: float) -> float:
        """Returns the variance of an area's belief. Old evidence fades, so changes are followed."""
        district, row = self._where[area]
        if time > self._updated[district]:
            faded = -math.expm1(-self._fading * (time - self._updated[district]))
            self._covariances[district] += faded * (
                self._priors[district] - self._covariances[district]
            )
            self._updated[district] = time
        return float(self._covariances[district][row, row])

    def revise(self, area: int, mean: float, variance: float) -> None:
        """Takes an area's new belief, and moves the others as far as they are correlated."""
        district, row = self._where[area]
        covariance = self._covariances[district]
        before = covariance[row, row]
        gain = covariance[row] / before
        self.mean[self._districts[district]] += gain * (mean - self.mean[area])
        covariance += (max(variance, 1e-6) - before) * np.outer(gain, gain)

    def replace(self, area: int, mean: float, variance: float) -> None:
        """Sets an area's belief alone: what was learnt of the others no longer bears on it."""
        district, row = self._where[area]
        covariance = self._covariances[district]
        covariance[row] = covariance[:, row] = 0.0
        self.mean[area], covariance[row, row] = mean, variance

    def variances(self) -> Floats:
        """Returns the variance of every area's belief."""
        variances = np.empty(len(self.mean))
        for areas, covariance in zip(self._districts, self._covariances, strict=True):
            variances[areas] = covariance.diagonal()
        return variances

    def resume(self, mean: Floats, variances: Floats, time: float) -> None:
        """Takes saved beliefs. Their correlations start again from the prior's."""
        self.mean, self._updated = mean, [time] * len(self._districts)
        for district, areas in enumerate(self._districts):
            scale = np.sqrt(variances[areas] / self.doubt)
            self._covariances[district] = self._priors[district] * np.outer(scale, scale)


def _spacing(points: Floats) -> float:
    if len(points) < 2:
        return 0.0
    return float(np.median(KDTree(points).query(points, 2)[0][:, 1]))


def _correlation(points: Floats, length: float) -> Floats:
    if not length:
        return np.eye(len(points))
    near: Floats = _SHARED * np.exp(-cdist(points, points) / length)
    return near + (1 - _SHARED) * np.eye(len(points))


def _districts(points: Floats, areas: Ints) -> Iterator[Ints]:
    if len(areas) <= _LARGEST_DISTRICT:
        yield areas
        return
    along = points[areas, np.ptp(points[areas], axis=0).argmax()]
    for half in np.array_split(areas[along.argsort(kind="stable")], 2):
        yield from _districts(points, half)
