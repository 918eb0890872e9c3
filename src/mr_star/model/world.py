"""The true levels of the areas, surges included. No planner sees this object."""

import math

import numpy as np

from mr_star.model.events import AreaLevels
from mr_star.model.scenario import Scenario
from mr_star.model.types import Floats


class World:
    """Decays the areas of a run that began at `start`. `areas` is their latest state."""

    def __init__(self, scenario: Scenario, start: float = 0.0) -> None:
        index = {area.name: i for i, area in enumerate(scenario.areas)}
        self._base_rates = np.array([area.decay_rate for area in scenario.areas])
        self._surges = [
            (start + s.start, start + s.end, s.factor, [index[name] for name in s.areas])
            for s in scenario.surges
        ]
        edges = {edge for surge in self._surges for edge in surge[:2] if edge > start}
        self._edges = sorted(edges, reverse=True)
        levels = np.array([area.level for area in scenario.areas], dtype=float)
        self.areas = AreaLevels(start, levels, self._rates_at(start))

    @property
    def next_change(self) -> float:
        """When a surge next starts or ends."""
        return self._edges[-1] if self._edges else math.inf

    def advance(self, time: float) -> list[AreaLevels]:
        """Passes every change of rates up to `time`, and returns the state after each."""
        changes = []
        while self.next_change <= time:
            edge = self._edges.pop()
            self.areas = AreaLevels(edge, self.areas.at(edge), self._rates_at(edge))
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

    def _rates_at(self, time: float) -> Floats:
        rates = self._base_rates.copy()
        for start, end, factor, areas in self._surges:
            if start <= time < end:
                rates[areas] *= factor
        return rates
