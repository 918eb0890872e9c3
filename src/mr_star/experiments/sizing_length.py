"""Chooses how long the runs of a sizing are, and how much of each is start-up."""

import math
from typing import NamedTuple

import numpy as np

from mr_star.maps.least_work import lifetimes
from mr_star.model.hours import DAY, WEEK, parse_hours
from mr_star.model.limits import LONGEST_RUN
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL

_START_UP = 0.15
"""The least share of a run that is start-up, unless a surge comes sooner."""
_LIVES_TO_SETTLE, _LIVES_TO_SEE = 2, 6
_CHARGES = 3
_LEAST_DUTY = 1 / 3
"""Robots with time to spare use it, so they drain sooner than their least work would have it."""
_ENDLESS = 30 * DAY
"""A battery that works for longer than this is taken never to run down."""


class RunLength(NamedTuple):
    """The seconds of a run and of its start-up. `needed` is the least that shows the `reason`."""

    duration: float
    start_up: float
    needed: float
    reason: str

    @property
    def loss(self) -> float:
        """When a robot is lost."""
        return max(self.start_up, _START_UP * self.duration)

    @property
    def brief(self) -> float:
        """When a run ends that only shows how the others take over from a lost robot."""
        return self.loss + (self.duration - self.loss) / 3

    @property
    def linger(self) -> float:
        """The seconds for which a run goes on after it has missed its target."""
        return self.duration / 20


def run_length(scenario: Scenario, duty: float, given: float | None = None) -> RunLength:
    """Returns a length of at least the scenario's own, unless one is `given`.

    `duty` is the share of their time for which the robots are expected to drive and restore.
    """
    lives = lifetimes(scenario)
    usual = float(np.median(lives))

    def after_start_up(seconds: float) -> float:
        return max(seconds / (1 - _START_UP), seconds + _LIVES_TO_SETTLE * usual)

    hours, last_surge = _cycle_of_hours(scenario), max((s.end for s in scenario.surges), default=0)
    needs = {
        "several rounds of the areas": after_start_up(_LIVES_TO_SEE * usual),
        "two visits to the slowest area": 2 * float(lives.max()) + usual,
        f"{_CHARGES} charges": after_start_up(_CHARGES * _cycle_of_charges(scenario, duty)),
        f"a whole {'week' if hours > DAY else 'day'} of the hours": after_start_up(hours),
        "every surge": last_surge + usual,
    }
    reason = max(needs, key=needs.__getitem__)
    needed = min(_rounded_up(needs[reason]), LONGEST_RUN)
    duration = given or max(scenario.duration, needed)
    start_up = max(_START_UP * duration, min(_LIVES_TO_SETTLE * usual, duration / 2))
    start_up = min([start_up, *(surge.start for surge in scenario.surges)])
    return RunLength(duration, start_up, needed, reason)


def _cycle_of_charges(scenario: Scenario, duty: float) -> float:
    """Returns the longest time from one full battery to the next."""
    cycles = [0.0]
    for battery in (kind.battery for kind in scenario.robot_types):
        work = FULL / battery.drain if battery.drain else math.inf
        standby = battery.standby or math.inf
        if min(work, standby) <= _ENDLESS:
            lasts = min(work / max(duty, _LEAST_DUTY), standby)
            cycles.append(max(lasts, min(work, standby) + FULL / battery.charge_rate))
    return max(cycles)


def _cycle_of_hours(scenario: Scenario) -> float:
    days = {len(parse_hours(text).days) for area in scenario.areas for text in area.hours}
    return 0.0 if not days else DAY if days == {7} else WEEK


def _rounded_up(seconds: float) -> float:
    unit = next((unit for unit in (DAY, 3600.0, 60.0) if seconds > 4 * unit), 1.0)
    return unit * math.ceil(seconds / unit - 1e-9)
