"""The event simulator for a run with faults, or with rates that must be measured."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from mr_star.fleet.body import Limits
from mr_star.fleet.briefing import ALONE_AFTER
from mr_star.fleet.headquarters import Headquarters
from mr_star.maps.site import Site
from mr_star.model.events import (
    Activity,
    AreaLevels,
    Assignments,
    Event,
    RobotStatus,
    Run,
    Visit,
)
from mr_star.model.faults import LINK_LOST, PLANNER_DOWN, STOPS, STUCK, FaultSchedule
from mr_star.model.types import STATION
from mr_star.model.world import World
from mr_star.planning.policy import Policy
from mr_star.sim.areas import Areas
from mr_star.sim.robot import IdealRobot


class _Member:
    """A robot, with what it last heard, and the restorations that it has yet to report."""

    def __init__(self, site: Site, index: int, areas: AreaLevels) -> None:
        self.robot = IdealRobot(site, index)
        self.areas = areas
        self.unreported: list[Visit] = []
        self.halted: float | None = None
        self.contact = 0.0
        self.recorded = self.robot.status(0.0)


class DisturbedSimulator:
    """Planning and messages take no time, and a robot with a link is heard at every instant."""

    def __init__(self, site: Site, make: Callable[[Site], Policy], seed: int) -> None:
        self._site, self._make, self._seed = site, make, seed
        self._scenario = scenario = site.scenario
        self._faults = FaultSchedule(scenario.faults, scenario.robots.names)
        self._areas = Areas(scenario, 0.0, seed, simulated=True)
        self._reported = World(scenario, 0.0, seed)  # the truth, less unreported restorations
        self._planner = Headquarters(site, seed, make)
        self._planner_is_down = False
        robots = range(len(scenario.robots.names))
        self._members = [_Member(site, index, self._known(0.0)) for index in robots]

    def run(self) -> Iterator[Event]:
        """The events of the run, in order of time."""
        scenario = self._scenario
        end, period = scenario.duration, scenario.planner.period
        timeout = scenario.planner.heartbeat_timeout
        waits = (0, timeout, ALONE_AFTER * timeout, Limits().stuck_timeout)
        alarms = sorted({edge + wait for edge in self._faults.edges for wait in waits})[::-1]
        yield Run(0.0, 0.0, end, self._seed, scenario)
        yield from self._areas.present(0.0)
        yield from (member.recorded for member in self._members)
        now, cycles = 0.0, 0
        while now <= end:
            yield from self._instant(now)
            while cycles * period <= now:
                cycles += 1
            while alarms and alarms[-1] <= now:
                alarms.pop()
            dues = (member.robot.due for member in self._members)
            now = min(cycles * period, max(self._areas.next_change, now), *alarms[-1:], *dues)
        yield from self._areas.present(end)
        yield from (self._status(index, end) for index in range(len(self._members)))
        yield Run(end, 0.0, end, self._seed, scenario, ended=True)

    def _instant(self, now: float) -> Iterator[Event]:
        yield from self._areas.advance(now)
        self._reported.advance(now)
        for index in range(len(self._members)):
            yield from self._act(index, now)
        yield from self._areas.advance(now)
        linked = [index for index in range(len(self._members)) if self._is_linked(index, now)]
        known = self._known(now)
        for index in linked:
            self._members[index].areas = known
        yield from self._plan(now, known, linked)
        for index, member in enumerate(self._members):
            agent = member.robot.agent
            agent.alone = (
                now - member.contact >= ALONE_AFTER * self._scenario.planner.heartbeat_timeout
            )
            if member.halted is None and agent.activity == Activity.WAITING:
                member.robot.decide(now, member.areas)
            yield from self._record(index, now)
        self._listen(now, linked)

    def _act(self, index: int, now: float) -> Iterator[Event]:
        """Halts or frees a robot, ends what it is doing if that is due, and takes its reports."""
        member, faults = self._members[index], self._faults
        if faults.holds(STOPS, now, index) or faults.holds(STUCK, now, index):
            if member.halted is None:
                member.halted = now
                member.robot.halt(now)
        else:
            member.halted = None
        if member.robot.due <= now and (
            visit := member.robot.complete(now, self._areas.world.areas)
        ):
            yield visit
            if visit.target != STATION:
                heard = faults.end_of(LINK_LOST, now, index)
                self._areas.happen(visit.target, now, visit.arrive, heard)
                member.areas = member.areas.with_restored(visit.target, now)
                member.unreported.append(visit)
                yield self._areas.world.areas
        yield from self._record(index, now)
        if member.unreported and self._is_linked(index, now):
            for visit in member.unreported:
                self._areas.report(visit.target, visit.time)
                self._reported.restore(visit.target, visit.time)
            member.unreported.clear()

    def _plan(self, now: float, known: AreaLevels, linked: list[int]) -> Iterator[Event]:
        if self._faults.holds(PLANNER_DOWN, now):
            self._planner_is_down = True
            return
        if self._planner_is_down:
            saved, self._planner_is_down = self._planner.saved(), False
            self._planner = Headquarters(self._site, self._seed, self._make)
            self._planner.resume(saved, now, same_run=True)
        self._listen(now, linked)
        news: list[Event] = [*self._planner.step(now, known)]
        while True:
            yield from news
            for index in linked:
                self._members[index].contact = now
                if self._planner.assignments.robots:
                    self._members[index].robot.agent.receive(self._planner.assignments)
            if not (news and isinstance(news[-1], Assignments)):
                return
            self._listen(now, linked)
            news = [*self._planner.hand_over(now)]

    def _listen(self, now: float, linked: list[int]) -> None:
        for index in linked if not self._planner_is_down else ():
            self._planner.hear(self._status(index, now), now)

    def _known(self, now: float) -> AreaLevels:
        estimator = self._areas.estimator
        return estimator.sample(now) if estimator else self._reported.areas

    def _is_linked(self, index: int, now: float) -> bool:
        return not any(self._faults.holds(kind, now, index) for kind in (STOPS, LINK_LOST))

    def _status(self, index: int, now: float) -> RobotStatus:
        member = self._members[index]
        status = member.robot.status(now)
        since = math.inf if member.halted is None else member.halted
        if now >= since + Limits().stuck_timeout and self._faults.holds(STUCK, now, index):
            return replace(status, activity=Activity.STUCK)
        return status

    def _record(self, index: int, now: float) -> Iterator[RobotStatus]:
        member, status = self._members[index], self._status(index, now)
        if status.gist[:-1] != member.recorded.gist[:-1]:
            member.recorded = status
            yield status
