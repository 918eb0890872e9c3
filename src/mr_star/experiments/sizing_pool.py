"""Simulates the runs of a sizing on several cores. No answer depends on which ends first."""

import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from joblib.externals import loky

from mr_star.errors import InputError, RunError
from mr_star.experiments.sizing_fleets import Fleet, scenario_for
from mr_star.experiments.sizing_length import RunLength
from mr_star.experiments.sizing_runs import Outcome, Target, judge
from mr_star.maps.grid import Grids
from mr_star.maps.site import Site, build_site
from mr_star.model.faults import STOPS, Fault
from mr_star.model.scenario import Scenario
from mr_star.policies.registry import with_policy

_POLL, _IDLE = 0.2, 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DONE, _IS_UNWANTED = 0, 1
"""The columns of the table that the workers share with their parent."""


class Job(NamedTuple):
    """One run. `lost` is the robot that stops, and `without` is "hours", "lift" or nothing.

    A run that `is_brief` ends once the fleet has had time to take over from the lost robot.
    """

    policy: str
    fleet: Fleet
    seed: int = 0
    lost: int | None = None
    from_the_start: bool = False
    is_brief: bool = False
    without: str = ""


Verdict = Outcome | str
"""What a run showed, or why its fleet is refused."""


def has_passed(verdict: Verdict) -> bool:
    """Returns whether a fleet could run, and met the target."""
    return isinstance(verdict, Outcome) and verdict.is_met


class Runner:
    """Runs jobs in this process, and remembers their verdicts."""

    def __init__(self, site: Site, target: Target, length: RunLength) -> None:
        self.site, self.target, self.length = site, target, length
        self.on_progress: Callable[[float], None] = lambda _: None
        self._verdicts: dict[Job, Verdict] = {}
        self._site_for = lru_cache(4)(self._build)

    def until_a_miss(self, jobs: Sequence[Job], then: Sequence[Job] = ()) -> list[Verdict]:
        """Returns the verdicts of the jobs, in order, up to the first that does not pass.

        Cores that would be idle get on with the jobs that are likely to be asked for `then`.
        """
        verdicts: list[Verdict] = []
        for job in jobs:
            while job not in self._verdicts:
                self._work(jobs, then)
            verdicts.append(self._verdicts[job])
            if not has_passed(verdicts[-1]):
                break
        return verdicts

    def run(self, job: Job, on_progress: Callable[[float], None]) -> Verdict:
        """Simulates one job."""
        try:
            site = self._site_for(job.fleet, job.without)
        except InputError as error:  # such a fleet lacks a type, or a charger, or would run flat
            return str(error)
        scenario, length = with_policy(site.scenario, job.policy), self.length
        if job.lost is not None:
            faults = (Fault(length.loss, STOPS, scenario.robot_names[job.lost]),)
            end = length.brief if job.is_brief else length.duration
            scenario = replace(scenario, faults=faults, duration=end)
        settle = 0.0 if job.from_the_start else length.start_up
        site = site.viewed_as(scenario)
        return judge(site, job.seed, settle, self.target, length.linger, on_progress)

    def _work(self, jobs: Sequence[Job], then: Sequence[Job]) -> None:
        done, job = next((n, job) for n, job in enumerate(jobs) if job not in self._verdicts)
        self._verdicts[job] = self.run(job, lambda own: self.on_progress((done + own) / len(jobs)))

    def _build(self, fleet: Fleet, without: str) -> Site:
        scenario = scenario_for(self.site, fleet)
        if without == "hours":
            scenario = replace(scenario, areas=tuple(replace(a, hours=()) for a in scenario.areas))
        if without == "lift":
            lifts = tuple(replace(lift, time=min(lift.time, 1.0)) for lift in scenario.lifts)
            return build_site(replace(scenario, lifts=lifts), self.site.grids)
        return self.site.with_fleet(scenario)


@contextmanager
def runner_on(cores: int | None, site: Site, target: Target, length: RunLength) -> Iterator[Runner]:
    """Yields a runner on some cores, or on all. Its processes end with the block."""
    if (cores := cores or loky.cpu_count()) == 1:
        yield Runner(site, target, length)
        return
    with TemporaryDirectory() as folder:
        pool = _Pool(site, target, length, cores, Path(folder, "table"))
        try:
            yield pool
        except loky.BrokenProcessPool as error:
            raise RunError(f"a simulation's process died; try --jobs 1: {error}") from error
        finally:
            pool.executor.shutdown(kill_workers=True)


class _Pool(Runner):
    """Each running job has a row in a shared table, for its progress and for calling it off."""

    def __init__(
        self, site: Site, target: Target, length: RunLength, cores: int, path: Path
    ) -> None:
        super().__init__(site, target, length)
        self._table = np.memmap(path, float, "w+", shape=(cores, 2))
        self._running: dict[int, tuple[Job, Future[Verdict | None]]] = {}
        given = site.scenario, site.grids, target, length, path
        self.executor = loky.ProcessPoolExecutor(
            cores, timeout=_IDLE, initializer=_Worker.start, initargs=given, env=_ONE_THREAD
        )

    def _work(self, jobs: Sequence[Job], then: Sequence[Job]) -> None:
        table, running = self._table, self._running
        for row, (job, _) in running.items():
            table[row, _IS_UNWANTED] += job not in (*jobs, *then)
        taken = {job for job, _ in running.values()}.union(self._verdicts)
        waiting = (job for job in dict.fromkeys((*jobs, *then)) if job not in taken)
        for row, job in zip(set(range(len(table))) - set(running), waiting, strict=False):
            table[row] = 0.0
            running[row] = job, self.executor.submit(_Worker.run, job, row)
        wait([future for _, future in running.values()], _POLL, FIRST_COMPLETED)
        for row, (job, future) in list(running.items()):
            if future.done():
                del running[row]
                if (verdict := future.result()) is not None:
                    self._verdicts[job] = verdict
        shares = {job: float(table[row, _DONE]) for row, (job, _) in running.items()}
        self.on_progress(sum(shares.get(job, job in self._verdicts) for job in jobs) / len(jobs))


class _UnwantedError(Exception):
    """Ends a run whose verdict nobody waits for any more."""


class _Worker:
    """The state of a worker's process."""

    runner: Runner
    table: Any

    @staticmethod
    def start(
        scenario: Scenario, grids: Grids, target: Target, length: RunLength, path: Path
    ) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the parent ends it
        _Worker.runner = Runner(build_site(scenario, grids), target, length)
        _Worker.table = np.memmap(path, float, "r+").reshape(-1, 2)

    @staticmethod
    def run(job: Job, row: int) -> Verdict | None:
        def on_progress(share: float) -> None:
            _Worker.table[row, _DONE] = share
            if _Worker.table[row, _IS_UNWANTED]:
                raise _UnwantedError

        try:
            return _Worker.runner.run(job, on_progress)
        except _UnwantedError:
            return None
