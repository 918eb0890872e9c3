"""Gathers from a bag all that a report says of its run."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from mr_star.drawing.layout import FloorLayout
from mr_star.model.events import AreaLevels, Assignments, Crisis, Event, RobotStatus, Roster, Visit
from mr_star.recording.reader import Recording
from mr_star.report.area_history import AreaHistory
from mr_star.report.metrics import Metrics
from mr_star.report.robot_history import RobotHistory
from mr_star.report.series import StepSeries
from mr_star.report.wall_clock import WallClock

NOBODY = -1


class RunHistory:
    """A recorded run from `start` to `end`. Times are shown from `origin`, when the run began.

    `owners` holds each area's home robot, `crises` every state of each crisis, and `charges` the
    number of charges at each charger.
    """

    def __init__(self, recording: Recording, name: str) -> None:
        run = recording.run
        self.name, self.run, self.scenario = name, recording.whole, run.scenario
        self.layout = FloorLayout(run.scenario, recording.grids)
        self.origin, self.start = recording.whole.start, run.start
        self.areas = AreaHistory(run.scenario.thresholds)
        first_charger = int(run.scenario.place_table.chargers[0])
        self.robots = [RobotHistory(run.start, first_charger) for _ in run.scenario.fleet]
        self.owners = [StepSeries(run.start, NOBODY) for _ in run.scenario.areas]
        self.restorations = [0] * len(run.scenario.areas)
        self.charges = Counter[int]()
        self.closed = StepSeries[tuple[int, ...]](run.start, ())
        self.paused = StepSeries(run.start, False)
        self.crises: dict[int, list[Crisis]] = {}
        self._homes: dict[int, tuple[int, ...]] = {}
        metrics = Metrics(run)
        for event in recording.events():
            metrics.add(event)
            if isinstance(event, RobotStatus):  # most events are
                self.robots[event.robot].add(event)
            else:
                self._add(event)
        self.end = metrics.latest
        self.areas.close(self.end)
        self.wall = WallClock(self.run, self.end)
        self.result, self.integrals = metrics.result(), metrics.levels
        if run is not recording.whole:
            self.result = replace(self.result, complete=False)
        self.is_ours, self.warnings = recording.is_ours, recording.warnings

    def _add(self, event: Event) -> None:
        match event:
            case AreaLevels():
                self.areas.add(event)
            case Visit() if self.scenario.place_table.is_area(event.target):
                self.restorations[event.target] += 1
            case Visit():
                self.charges[event.target] += 1
            case Assignments():
                self._assign(event)
            case Crisis():
                self.crises.setdefault(event.number, []).append(event)
            case Roster():
                self.paused.add(event.time, event.paused)
                self.closed.add(event.time, event.closed)
                for robot, availability in zip(self.robots, event.standings, strict=True):
                    robot.set_availability(event.time, availability)

    def _assign(self, assignments: Assignments) -> None:
        time = assignments.time
        for robot, work in enumerate(assignments.robots):
            self.robots[robot].surge.add(time, work.areas + work.awaited if work.surge else ())
            home, before = work.home or work.areas, self._homes.get(robot, ())
            if home != before:
                self._homes[robot] = home
                for area in set(before).difference(home):
                    if self.owners[area].values[-1] == robot:
                        self.owners[area].add(time, NOBODY)
                for area in home:
                    self.owners[area].add(time, robot)


def read_history(path: Path) -> RunHistory:
    """Returns the history of the run in a run folder or a bag."""
    whole = path.resolve()
    whole = whole.parent if whole.name in ("metadata.yaml", "bag.mcap") else whole
    return RunHistory(Recording(path), (whole.parent if whole.name == "bag" else whole).name)
