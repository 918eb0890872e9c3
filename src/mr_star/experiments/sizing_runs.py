"""Simulates one fleet for sizing. The start-up is judged apart, and a failing run ends early."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from mr_star.maps.site import Site
from mr_star.model.events import Activity, AreaLevels, Event, RobotStatus, Run
from mr_star.report.metrics import Metrics, Result
from mr_star.sim.simulator import run_scenario

_NONE = 1e-6
_CHECKS = 200
"""A run is held against its target this many times."""
_USES = {Activity.TRAVELLING: "driving", Activity.RESTORING: "work", Activity.CHARGING: "charging"}


class Target(NamedTuple):
    """The most that a run may have of each metric."""

    time_critical: float = 0.0
    longest_critical: float = math.inf
    mean_loss: float = math.inf

    def is_met(self, result: Result, seconds: float = 0.0) -> bool:
        """Returns whether a run is within every limit, or still can be if it lasts `seconds`."""
        done = result.duration / seconds if seconds else 1.0
        return (
            result.time_critical <= self.time_critical + _NONE
            and result.longest_critical <= self.longest_critical + _NONE
            and result.mean_loss * done <= self.mean_loss + _NONE
        )

    @property
    def metric(self) -> str:
        """The first metric that has a limit."""
        return next(key for key, most in self._asdict().items() if most < math.inf)

    @property
    def is_strict(self) -> bool:
        """Whether no area may be critical."""
        return 0 in (self.time_critical, self.longest_critical)


@dataclass(frozen=True)
class Outcome:
    """What one run showed. The metrics of `steady` go from the end of the start-up to the run's.

    `worst_area` had the most critical time in the steady state, or else the most loss. `shares`
    says how the robots spent that time, and `most_charging` how many charged at once.
    """

    is_met: bool
    start_up: Result
    steady: Result
    worst_area: int
    shares: dict[str, float]
    most_charging: int


def holds(site: Site, seed: int, settle: float) -> bool:
    """Returns whether no area is critical from `settle` seconds to the scenario's `duration`."""
    return judge(site, seed, settle, Target()).is_met


def judge(
    site: Site,
    seed: int,
    settle: float,
    target: Target,
    linger: float = 0.0,
    on_progress: Callable[[float], None] | None = None,
) -> Outcome:
    """Simulates the site, and holds all that follows the first `settle` seconds to a target.

    A run that has missed it goes on for only `linger` seconds, which show by how much it misses.
    `on_progress` is given the share of the run that is done.
    """
    scenario, end = site.scenario, site.scenario.duration
    start_up = Metrics(Run(0.0, 0.0, settle, seed, scenario))
    steady = Metrics(Run(settle, settle, end - settle, seed, scenario))
    use, levels = _TimeUse(settle), None
    metrics, check_at, stop_at = start_up, 0.0, math.inf
    for event in run_scenario(site, seed):
        if metrics is start_up and levels and event.time > settle:
            metrics, levels = steady, AreaLevels(settle, levels.at(settle), levels.rates)
            start_up.add(levels)
            steady.add(levels)
        if isinstance(event, AreaLevels):
            levels = event
        if not isinstance(event, Run):
            metrics.add(event)
            use.add(event)
        if event.time >= check_at:
            check_at = event.time + end / _CHECKS
            if on_progress:
                on_progress(event.time / end)
            if metrics is steady and not target.is_met(steady.result(), end - settle):
                stop_at = min(stop_at, event.time + linger)
            if event.time >= stop_at:
                break
    result, seen = steady.result(), steady.levels
    worst = seen.critical if seen.critical.any() else seen.loss
    return Outcome(
        target.is_met(result, end - settle),
        start_up.result(),
        result,
        int((worst * scenario.weights).argmax()),
        use.shares(),
        use.most_charging,
    )


class _TimeUse:
    """Adds up what the robots do from `start` on."""

    def __init__(self, start: float) -> None:
        self._now = start
        self._uses: dict[int, str] = {}
        self._robots = Counter[str]()
        self._seconds = dict.fromkeys((*_USES.values(), "lift", "bay_queue", "idle"), 0.0)
        self.most_charging = 0

    def add(self, event: Event) -> None:
        if event.time > self._now:
            for use, robots in self._robots.items():
                self._seconds[use] += robots * (event.time - self._now)
            self._now = event.time
            self.most_charging = max(self.most_charging, self._robots["charging"])
        if isinstance(event, RobotStatus):
            if before := self._uses.get(event.robot):
                self._robots[before] -= 1
            self._uses[event.robot] = use = _use_of(event)
            self._robots[use] += 1

    def shares(self) -> dict[str, float]:
        total = sum(self._seconds.values()) or 1.0
        return {use: seconds / total for use, seconds in self._seconds.items()}


def _use_of(status: RobotStatus) -> str:
    if status.lift is not None:
        return "lift"
    is_queueing = status.bay is not None and not (status.holds_bay or status.resting)
    return _USES.get(status.activity, "bay_queue" if is_queueing else "idle")
