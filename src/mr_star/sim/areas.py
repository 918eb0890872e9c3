"""The areas as they are and as the base station knows them: the work of the decay model."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mr_star.model.events import AreaLevels, Estimates
from mr_star.model.measuring import Reading, Truth
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL
from mr_star.model.world import World
from mr_star.sim.sensors import Sensors

_JUST_BEFORE = 1e-3


class Areas:
    """Only a `simulated` site has a hidden truth and sensors of ours. Call `advance` first."""

    def __init__(self, scenario: Scenario, start: float, seed: int, *, simulated: bool) -> None:
        if not simulated:
            plain = tuple(replace(area, true_rate=None) for area in scenario.areas)
            scenario = replace(scenario, areas=plain, truth=Truth())
        self._names = [area.name for area in scenario.areas]
        self._start, self._seed = start, seed
        self._set_rates: dict[str, float] = {}
        sensing = scenario.sensing
        self.world = World(scenario, start, seed)
        self.estimator = None
        if sensing:
            from mr_star.planning.estimation.estimator import Estimator  # noqa: PLC0415 (slow)

            self.estimator = Estimator(scenario, sensing, start)
        self._sensors = Sensors(scenario, sensing, start, seed) if sensing and simulated else None

    @property
    def next_change(self) -> float:
        """When `advance` will next have news."""
        return min(self.world.next_change, self._sensors.next_change if self._sensors else math.inf)

    def advance(self, now: float) -> list[AreaLevels | Estimates]:
        """Passes every change of rates up to now, and takes the simulated readings that are due."""
        changes: list[AreaLevels | Estimates] = [*self.world.advance(now)]
        if self.estimator is None:
            return changes
        if self._sensors is None:
            return []
        if readings := self._sensors.arrived(now, self.world.areas):
            for reading in readings:
                self.estimator.read(reading)
            changes.append(Estimates(self.estimator.sample(now)))
        return changes

    def present(self, now: float) -> list[AreaLevels | Estimates]:
        """The levels, which are estimates where no truth is known; then any estimates."""
        truth = self.world.sample(now)
        if self.estimator is None:
            return [truth]
        believed = self.estimator.sample(now)
        return [truth if self._sensors else believed, Estimates(believed)]

    def happen(self, area: int, done: float, arrived: float, heard: float) -> None:
        """A restoration took place. A simulated reading on arrival will be `heard` of then."""
        areas = self.world.areas
        rate = float(areas.rates[area])
        level = float(areas.levels[area]) * math.exp(min(rate * (areas.time - done), 99))
        if self._sensors and level < FULL - 1e-6:
            taken = min(arrived, done - _JUST_BEFORE)
            on_arrival = min(level * math.exp(min(rate * (done - taken), 99)), FULL)
            self._sensors.measure(area, taken, on_arrival, heard)
        self.world.restore(area, done)

    def report(self, area: int, done: float) -> None:
        """The base station hears of a restoration. A repeat changes nothing."""
        if self.estimator:
            self.estimator.restore(area, done)
        self.happen(area, done, done, done)

    def read(self, reading: Reading) -> None:
        """Takes a reading from outside."""
        if self.estimator:
            self.estimator.read(reading)

    def set_rate(self, area: int, rate: float, now: float) -> None:
        """Changes the rate that the planner goes by: the true one, unless that is measured."""
        if self.estimator:
            self.estimator.set_rate(area, rate, now)
        else:
            self._set_rates[self._names[area]] = rate
            self.world.set_rate(area, rate, now)

    def saved(self) -> dict[str, Any]:
        """Its history as plain values."""
        areas = self.world.areas
        return {
            "start": self._start,
            "seed": self._seed,
            "time": areas.time,
            "levels": dict(zip(self._names, areas.levels.tolist(), strict=True)),
            "rates": self._set_rates,
            "learnt": self.estimator.saved() if self.estimator else {},
        }

    @classmethod
    def resumed(cls, scenario: Scenario, saved: Mapping[str, Any], *, simulated: bool) -> "Areas":
        """From what `saved` gave. Areas go by name, so the scenario may have other ones now."""
        time, known = saved["time"], saved["levels"]
        starts = tuple(replace(a, level=known.get(a.name, a.level)) for a in scenario.areas)
        areas = cls(
            replace(scenario, areas=starts), saved["start"], saved["seed"], simulated=simulated
        )
        areas.world.resume(time, np.array([area.level for area in starts], dtype=float))
        if areas.estimator:
            areas.estimator.resume(saved["learnt"], time)
        else:
            for name in saved["rates"].keys() & areas._names:
                areas.set_rate(areas._names.index(name), saved["rates"][name], time)
        return areas
