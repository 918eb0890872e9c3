"""Finds the smallest fleet that meets a target, by simulating."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from mr_star.api import simulate_site
from mr_star.errors import InputError
from mr_star.maps.site import Site
from mr_star.model.faults import STOPS, Fault
from mr_star.model.fleet_size import with_fleet_size
from mr_star.report.metrics import Result

_EVERY_SIZE_UP_TO = 12
_MOST_LOSSES = 8
_LOST_AFTER = 1 / 3
_NONE = 1e-6


class Target(NamedTuple):
    """The most that a run may have of each metric."""

    time_critical: float = 0.0
    longest_critical: float = math.inf
    mean_loss: float = math.inf

    def is_met(self, result: Result) -> bool:
        """Returns whether one run is within every limit."""
        return all(getattr(result, key) <= most + _NONE for key, most in self._asdict().items())

    @property
    def metric(self) -> str:
        """The first metric that has a limit."""
        return next(key for key, most in self._asdict().items() if most < math.inf)


@dataclass
class SizeSearch:
    """The search under one policy.

    `tried` holds, for each size, the run that missed the target or else the worst one.
    """

    policy: str
    one_lost: bool
    robots: int | None = None
    tried: dict[int, Result] = field(default_factory=dict)


@dataclass(frozen=True)
class Sizing:
    """A size passes if every run meets the target. `on_try` sees each size before it is tried."""

    target: Target
    trials: int
    most: int
    on_try: Callable[[SizeSearch, int], None]

    def search(self, site: Site) -> tuple[SizeSearch, SizeSearch]:
        """Returns the searches with every robot at work and with one lost.

        The scenario's own faults are left out.
        """
        policy = site.scenario.planner.policy
        whole, lost = SizeSearch(policy, one_lost=False), SizeSearch(policy, one_lost=True)
        self._find(site, whole, 1)
        if whole.robots:
            self._find(site, lost, max(whole.robots, 2))
        return whole, lost

    def _find(self, site: Site, search: SizeSearch, size: int) -> None:
        """Tries sizes in turn and not by halving, since one more robot is not always better."""
        failed = size - 1
        while failed < self.most:
            if self._passes(site, search, size):
                skipped = (n for n in range(failed + 1, size) if self._passes(site, search, n))
                search.robots = next(skipped, size)
                return
            step = 1 if size < _EVERY_SIZE_UP_TO else size // 4
            failed, size = size, min(size + step, self.most)

    def _passes(self, site: Site, search: SizeSearch, size: int) -> bool:
        try:
            site = site.with_fleet(with_fleet_size(replace(site.scenario, faults=()), size))
        except InputError:  # such a fleet lacks a type, or a charger, or would run flat
            return False
        self.on_try(search, size)
        results = []
        for result in self._runs(site, size, one_lost=search.one_lost):
            if not self.target.is_met(result):
                search.tried[size] = result
                return False
            results.append(result)
        search.tried[size] = max(results, key=lambda result: getattr(result, self.target.metric))
        return True

    def _runs(self, site: Site, size: int, *, one_lost: bool) -> Iterator[Result]:
        scenario = site.scenario
        losses = min(size, _MOST_LOSSES) if one_lost else 0
        for run in range(max(self.trials, losses)):
            lost = scenario.robot_names[run % losses * size // losses] if losses else None
            faults = (Fault(_LOST_AFTER * scenario.duration, STOPS, lost),) if lost else ()
            sized = site.viewed_as(replace(scenario, faults=faults))
            yield simulate_site(sized, run % self.trials, None)
