"""The planner, the decay model and the executors, with a poor network and crashes between them."""

import heapq
import json
import random
from dataclasses import replace
from itertools import count

from body import Body

from mr_star.central.planner import FleetPlanner
from mr_star.maps.docks import place_docks
from mr_star.model.events import Activity, Run, Visit
from mr_star.policies.registry import make_policy
from mr_star.recording.duplicates import DuplicateFilter
from mr_star.robot.executor import Executor
from mr_star.robot.interface import RobotLimits
from mr_star.sim.areas import SimulatedAreas
from mr_star.sim.navigation import Ending, Navigation

STEP, START = 0.5, 1.0
PLANNER, DECAY = "planner", "decay"


def stored(state):
    return json.loads(json.dumps(state, default=int))


class LossyRig:
    """`down`, `cut` and `stuck` hold who has that fault. A node keeps only what it saved.

    A robot's steady time is off by its `skews` as they were when its node last started.
    """

    def __init__(self, site, seed, loss=0.0, delay=0.0, **limits):
        self.site, self.seed, self.loss, self.delay = site, seed, loss, delay
        self.chance, self.docks = random.Random(seed), place_docks(site)
        self.now, self.mail, self.numbers = START, [], count()
        self.down, self.cut, self.stuck, self.disk = set(), set(), set(), {}
        self.run = Run(START, START, 1e9, seed, site.scenario)
        self.navigation = Navigation.of_site(site, self.docks, seed)
        model = site.typical_model
        self.bodies = [Body(self.navigation, robot, model) for robot in self.navigation.robots]
        self.limits, self.warnings = RobotLimits(**{"stuck_timeout": 30, **limits}), []
        self.skews, self.offsets, self.serving, self.true_times = {}, {}, {}, {}
        self._paused = self._was_ordered = False
        self.robots = range(len(self.bodies))
        self.activities = [Activity.STARTING for _ in self.robots]
        self.executors = [self._executor(robot) for robot in self.robots]
        self.planner, self.levels = self._planner(), None
        self.areas = SimulatedAreas(site.scenario, START, seed)
        self.done, self.recorded, self.reported, self.versions = [], [], set(), []
        self.duplicates, self.lowest = DuplicateFilter(), 100.0

    @property
    def paused(self):
        """An order to pause, which the operator repeats to a planner that is restarted."""
        return self._paused

    @paused.setter
    def paused(self, paused):
        self._paused = self.planner.paused = paused
        self._was_ordered = True

    def kill(self, node):
        self.down.add(node)
        if node in self.robots:
            self.activities[node] = Activity.STARTING

    def restart(self, node):
        if node not in self.down:
            return
        self.down.remove(node)
        saved = self.disk.get(node)
        if node == PLANNER:
            self.planner, self.levels = self._planner(), None
            if saved:
                self.planner.resume(saved, self.now, same_run=True)
            if self._was_ordered:
                self.planner.paused = self._paused
        elif node == DECAY and saved:
            self.areas = SimulatedAreas.resumed(self.site.scenario, saved)
        elif node != DECAY:
            self.bodies[node].robot.goal.end(Ending.CANCELLED)
            self.executors[node] = self._executor(node)
            if saved:
                self.executors[node].resume(saved)

    def go(self, seconds, until=lambda: False):
        for _ in range(round(seconds / STEP)):
            if until():
                break
            self.step()
        return self

    def step(self):
        self.now += STEP
        for robot in self.robots:
            self.bodies[robot].robot.stuck = robot in self.stuck
        self.navigation.step(STEP)
        while self.mail and self.mail[0][0] <= self.now:
            _, _, node, take = heapq.heappop(self.mail)
            if node not in self.down | self.cut:
                take()
        for robot, body in enumerate(self.bodies):
            body.step(STEP, self.activities[robot])
            self.lowest = min(self.lowest, body.charge)
            if robot not in self.down:
                self._tick(robot)
        if DECAY not in self.down and self.now % 5 == 0:
            self._publish_levels()
        if PLANNER not in self.down:
            self._plan()

    def homes(self):
        return [work.home for work in self.planner.assignments.robots]

    def problems(self, robot=0):
        return " | ".join(problem.text for problem in self.executors[robot].alarms.problems)

    def availability(self, robot=0):
        return self.planner.roster.standings[robot].name

    def restored(self, since=0.0, robot=None):
        return [v.target for v in self.done if v.time > since and robot in (None, v.robot)]

    def _executor(self, robot):
        self.offsets[robot] = self.skews.get(robot, 0.0)
        parts = self.docks[robot], self.bodies[robot], self.limits, 0, self.warnings.append
        return Executor(self.site, robot, *parts, follows_stamps=True)

    def _hear(self, robot, event):
        self.executors[robot].hear(event, self.now + self.offsets[robot])

    def _planner(self):
        planner = FleetPlanner(self.site, self.seed, lambda active: make_policy(active, self.seed))
        planner.join(self.run)
        return planner

    def _send(self, sender, node, take):
        for _ in range(1 + (self.chance.random() < self.loss)):
            if sender not in self.cut and self.chance.random() >= self.loss:
                slowest = self.delay * (20 if self.chance.random() < 0.03 else 1)
                due = self.now + self.chance.uniform(0, slowest)
                heapq.heappush(self.mail, (due, next(self.numbers), node, take))

    def _tell_robots(self, sender, event):
        for robot in self.robots:
            self._send(sender, robot, lambda robot=robot: self._hear(robot, event))

    def _tick(self, robot):
        executor, body = self.executors[robot], self.bodies[robot]
        body.feed(executor.sensors)
        events = executor.tick(self.now + self.offsets[robot])
        if self.now % 2 == 0 or any(isinstance(event, Visit) for event in events):
            self.disk[robot] = stored(executor.saved())
        for event in events:
            self._publish(robot, event)
        if executor.inbox.unreported and executor.may_report:
            visit = executor.inbox.unreported[0]
            self._send(robot, DECAY, lambda: self._report(visit))

    def _publish(self, robot, event):
        if not isinstance(event, Visit):
            self.activities[robot], self.serving[robot] = event.activity, event.serving
            self._send(robot, PLANNER, lambda e=event: self.planner.hear(e, self.now))
        elif self.site.places.is_area(event.target):
            self.done += [event] * (event not in self.true_times)
            self.true_times.setdefault(event, self.now)
            self.recorded += [event] * self.duplicates.is_new(event)

    def _report(self, visit):
        def answered():
            queue = self.executors[visit.robot].inbox.unreported
            if queue and queue[0] == visit:
                queue.popleft()

        self.areas.advance(visit.time)
        self.areas.report(visit.target, visit.time)
        self.reported.add(visit)
        self._publish_levels()
        self._send(DECAY, visit.robot, answered)

    def _publish_levels(self):
        def heard():
            if self.levels is None or levels.time >= self.levels.time:
                self.levels = levels

        self.areas.advance(self.now)
        (levels,) = self.areas.present(self.now)
        self.disk[DECAY] = stored(self.areas.saved())
        self._tell_robots(DECAY, levels)
        self._send(DECAY, PLANNER, heard)

    def _plan(self):
        planner, before = self.planner, self.planner.revision
        news = (
            planner.step(self.now, self.levels) if self.levels else planner.update_roster(self.now)
        )
        if planner.revision != before:
            self.disk[PLANNER] = stored(planner.saved())
        if planner.assignments in news:
            self.versions.append(planner.assignments.version)
        if self.now % 2.5 == 0 or planner.assignments in news:
            self._tell_robots(PLANNER, self.run)
            self._tell_robots(PLANNER, replace(planner.roster, time=self.now))
            if planner.assignments.robots:
                self._tell_robots(PLANNER, planner.assignments)
