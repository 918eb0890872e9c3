"""The metrics of a run, from its events."""

import math
from dataclasses import asdict, dataclass

from mr_star.analysis.level_integrals import LevelIntegrals
from mr_star.model.events import AreaLevels, Crisis, Event, RobotStatus, Run, Visit
from mr_star.model.types import FULL, STATION

RUN_FORMAT = 1
"""Version of the run folder and its bag."""

_ROUNDING = 1e-6
"""Seconds by which a time can move on its way through a message."""
_RESET = 0.01
"""Metres by which an odometer must go back to count as reset."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a run. The fields are the keys of `summary.json`."""

    policy: str
    seed: int
    duration: float
    """Seconds that the metrics cover."""
    complete: bool
    """False if the run was stopped before its end."""
    time_critical: float
    """Seconds an area was critical, averaged over areas by their weights."""
    mean_loss: float
    """(100 - level)², averaged over time, and over areas by their weights."""
    longest_critical: float
    """The longest unbroken critical spell of any area, in seconds."""
    min_battery: float
    distance: float
    restorations: int
    charges: int
    crises: int
    crises_mitigated: int

    def summary(self) -> dict[str, object]:
        """The content of `summary.json`."""
        return {"format": RUN_FORMAT, **asdict(self)}


class Metrics:
    """Accumulates the events of one run. Those from outside its time are ignored."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.levels = LevelIntegrals(run.scenario.thresholds)
        self._min_battery = FULL
        self._odometers: dict[int, list[float]] = {}  # the first and the last reading
        self._distance = 0.0  # driven before odometers were reset
        self._restorations = self._charges = self._crises = self._mitigated = 0
        self.latest = run.start

    def covers(self, time: float) -> bool:
        """Whether an event at this time belongs to the run."""
        return -_ROUNDING <= time - self._run.start <= self._run.duration + _ROUNDING

    def add(self, event: Event) -> None:
        """Takes an event. Each kind must come in order; kinds may be interleaved in any way."""
        if not self.covers(time := event.time):
            return
        self.latest = max(self.latest, time)
        match event:
            case RobotStatus():
                if event.battery < self._min_battery:  # noqa: PLR1730 (never NaN, and quick)
                    self._min_battery = event.battery
                readings = self._odometers.setdefault(event.robot, [event.odometer] * 2)
                if event.odometer < readings[1] - _RESET:
                    self._distance += readings[1] - readings[0]
                    readings[0] = event.odometer
                readings[1] = event.odometer
            case AreaLevels():
                self.levels.add(event)
            case Visit():
                self._charges += event.target == STATION
                self._restorations += event.target != STATION
            case Crisis():
                self._crises = max(self._crises, event.number)
                self._mitigated = max(self._mitigated, event.number - event.active)
            case Run():
                self._run = event

    def result(self) -> Result:
        """The metrics up to the latest event."""
        run, levels, weights = self._run, self.levels, self._run.scenario.weights
        levels.close(self.latest)
        seconds = run.duration if run.ended else self.latest - run.start
        return Result(
            policy=run.scenario.planner.policy,
            seed=run.seed,
            duration=seconds,
            complete=run.ended or math.isinf(run.duration),
            time_critical=float((levels.critical * weights).mean()),
            mean_loss=float((levels.loss * weights).mean()) / seconds if seconds else 0.0,
            longest_critical=float(levels.longest.max()),
            min_battery=self._min_battery,
            distance=self._distance + sum(last - first for first, last in self._odometers.values()),
            restorations=self._restorations,
            charges=self._charges,
            crises=self._crises,
            crises_mitigated=self._mitigated,
        )
