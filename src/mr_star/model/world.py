"""The true levels of the areas, surges included. No planner sees this object."""

import math

import numpy as np

from mr_star.model.events import AreaLevels
from mr_star.model.hidden_rates import HiddenRates
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats


class World:
    """Decays the areas of a run that began at `start`. `areas` is their latest state."""

    def __init__(self, scenario: Scenario, start: float = 0.0, seed: int = 0) -> None:
        index = {area.name: i for i, area in enumerate(scenario.areas)}
        self._start = start
        self._rates = HiddenRates(scenario, seed)
        self._surges = [
            (start + s.start, start + s.end, s.factor, [index[name] for name in s.areas])
            for s in scenario.surges
        ]
        edges = {edge for surge in self._surges for edge in surge[:2]}
        self._edges = sorted(edges, reverse=True)
        self.resume(start, np.array([area.level for area in scenario.areas], dtype=float))

    def resume(self, time: float, levels: Floats) -> None:
        """Goes on from the levels that it had at `time`."""
        self.areas = AreaLevels(time, levels, self._rates_at(time))
        self._look_ahead(time)

    def advance(self, time: float) -> list[AreaLevels]:
        """Passes every change of rates up to `time`, and returns the state after each."""
        changes = []
        while self.next_change <= time:
            edge = max(self.next_change, self.areas.time)
            self.resume(edge, self.areas.at(edge))
            changes.append(self.areas)
        return changes

    def sample(self, time: float) -> AreaLevels:
        """The state at `time`. Call `advance(time)` first."""
        time = max(time, self.areas.time)
        self.areas = AreaLevels(time, self.areas.at(time), self.areas.rates)
        return self.areas

    def restore(self, area: int, time: float) -> AreaLevels:
        """Takes a restoration that ended at `time`. Call `advance(time)` first."""
        self.areas = self.areas.with_restored(area, time)
        return self.areas

    def set_rate(self, area: int, rate: float, time: float) -> None:
        """Replaces an area's rate from `time` on. Call `advance(time)` first."""
        self._rates.base[area] = rate
        present = self.sample(time)
        self.resume(present.time, present.levels)

    def _look_ahead(self, time: float) -> None:
        """Sets `next_change`: when a surge next starts or ends, or the rates next drift."""
        while self._edges and self._edges[-1] <= time:
            self._edges.pop()
        step = self._rates.step
        drift = self._start + (math.floor((time - self._start) / step + 1e-6) + 1) * step
        self.next_change = min([drift, *self._edges[-1:]])

    def _rates_at(self, time: float) -> Floats:
        rates = self._rates.at(time - self._start)
        for start, end, factor, areas in self._surges:
            if start <= time < end:
                rates[areas] *= factor
        return rates
