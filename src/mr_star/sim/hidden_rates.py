"""The true rates of a simulated site: wrong by some factor, drifting, and alike in space."""

import math

import numpy as np

from mr_star.model.levels import Rates
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats

_WAVES = 64
_STEPS = 30
"""Drifting rates change this many times in a `drift_time`, and hold in between."""


class HiddenRates(Rates):
    """The rates depend only on the seed and the time, so a restarted node finds the same ones."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._truth = truth = scenario.truth
        self.base = np.array([area.true_rate or area.decay_rate for area in scenario.areas])
        self.step = truth.drift_time / _STEPS if truth.drift else math.inf
        if truth.rate_error == 1 and not truth.drift:
            return
        chance = np.random.default_rng([seed, 1])
        points = scenario.points_apart
        normal = _field(self._phases(points, chance))
        uniform = np.array([math.erf(value / math.sqrt(2)) for value in normal])
        self.base *= truth.rate_error**uniform
        self._drifting = self._phases(points, chance)
        self._speeds = chance.normal(size=_WAVES) / truth.drift_time

    def at(self, seconds: float) -> Floats:
        """Returns a new array of the rates some time into the run."""
        if not self._truth.drift:
            return self.base.copy()
        held = math.floor(seconds / self.step + 1e-6) * self.step
        swing = self._truth.drift * _field(self._drifting + self._speeds * held)
        rates: Floats = self.base * np.exp(swing)
        return rates

    def _phases(self, points: Floats, chance: np.random.Generator) -> Floats:
        """Returns the phases of random plane waves, whose sum has a Gaussian correlation."""
        length = self._truth.correlation_length
        if not length:
            return chance.uniform(0, math.tau, (len(points), _WAVES))
        offsets = chance.uniform(0, math.tau, _WAVES)
        phases: Floats = points @ chance.normal(size=(2, _WAVES)) / length + offsets
        return phases


def _field(phases: Floats) -> Floats:
    """Returns the sum of the waves, which is close to standard normal at every point."""
    values: Floats = np.cos(phases).sum(axis=1) * math.sqrt(2 / _WAVES)
    return values
