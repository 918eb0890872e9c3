"""The event simulator: an exact driver of the coordinator and the agents."""

from collections.abc import Iterator
from operator import attrgetter

from mr_star.fleet.coordinator import Coordinator
from mr_star.maps.site import Site
from mr_star.model.events import Activity, Assignments, Event, RobotStatus, Run
from mr_star.model.state import FleetState
from mr_star.model.types import STATION
from mr_star.model.world import World
from mr_star.planning.policy import Policy
from mr_star.planning.registry import make_policy
from mr_star.sim.disturbed import DisturbedSimulator
from mr_star.sim.robot import IdealRobot

_due = attrgetter("due")


def run_events(site: Site, policy: Policy, seed: int) -> Iterator[Event]:
    """The events of one run, in order of time. Planning and messages take no time."""
    return _Simulator(site, policy, seed).run(seed)


def run_scenario(site: Site, seed: int) -> Iterator[Event]:
    """The same under the scenario's own policy, with its faults and its measured mode."""
    if site.scenario.faults or site.scenario.sensing:
        return DisturbedSimulator(site, lambda crew: make_policy(crew, seed), seed).run()
    return run_events(site, make_policy(site, seed), seed)


class _Simulator:
    def __init__(self, site: Site, policy: Policy, seed: int) -> None:
        self._scenario = site.scenario
        self._world = World(site.scenario, seed=seed)
        self._coordinator = Coordinator(policy)
        self._robots = [IdealRobot(site, i) for i in range(len(site.scenario.robots.names))]
        self._reports = [robot.status(0.0) for robot in self._robots]

    def run(self, seed: int) -> Iterator[Event]:
        scenario, world = self._scenario, self._world
        end, period = scenario.duration, scenario.planner.period
        yield Run(0.0, 0.0, end, seed, scenario)
        yield world.areas
        yield from self._reports
        now, cycles = 0.0, 0
        while now <= end:
            yield from self._instant(now)
            while cycles * period <= now:
                cycles += 1
            now = min(cycles * period, world.next_change, *map(_due, self._robots))
        yield world.sample(end)
        for index in range(len(self._robots)):
            yield self._report(index, end)
        yield Run(end, 0.0, end, seed, scenario, ended=True)

    def _instant(self, now: float) -> Iterator[Event]:
        """Areas change, activities end, the planner plans, and free robots choose."""
        world = self._world
        changes = world.advance(now)
        yield from changes
        due = [index for index, robot in enumerate(self._robots) if robot.due <= now]
        for index in due:
            if visit := self._robots[index].complete(now, world.areas):
                yield visit
                if visit.target != STATION:
                    yield world.restore(visit.target, now)
            yield self._report(index, now)

        state = FleetState(now, world.areas.at(now), world.areas.rates, self._reports)
        news = self._coordinator.step(state)
        yield from news
        reassigned = bool(news) and isinstance(news[-1], Assignments)
        while news and isinstance(latest := news[-1], Assignments):
            self._deliver(latest)
            news = [*self._coordinator.hand_over(now, self._reports)]
            yield from news

        for index in range(len(self._robots)) if changes or reassigned else due:
            robot = self._robots[index]
            if robot.agent.activity == Activity.WAITING:
                robot.decide(now, world.areas)
                before = self._reports[index]
                if self._report(index, now).gist != before.gist:
                    yield self._reports[index]

    def _deliver(self, assignments: Assignments) -> None:
        """Gives the robots their assignments; those that lost an area confirm it."""
        for index, robot in enumerate(self._robots):
            before = robot.agent.assignment
            robot.agent.receive(assignments)
            if robot.agent.assignment.areas != before.areas:
                self._report(index, assignments.time)

    def _report(self, index: int, now: float) -> RobotStatus:
        self._reports[index] = self._robots[index].status(now)
        return self._reports[index]
