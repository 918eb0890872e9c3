"""The planner, the decay model and the pilots, with a poor network and crashes between them."""

import heapq
import json
import random
from dataclasses import replace
from itertools import count

from rig import SimBody

from mr_star.analysis.repeats import Repeats
from mr_star.fleet.body import Limits
from mr_star.fleet.headquarters import Headquarters
from mr_star.fleet.pilot import Pilot
from mr_star.maps.docks import place_docks
from mr_star.model.events import Activity, Run, Visit
from mr_star.model.types import STATION
from mr_star.planning.registry import make_policy
from mr_star.sim.areas import Areas
from mr_star.sim.battery import battery_after
from mr_star.sim.navigation import Ending, Navigation

STEP, START = 0.5, 1.0
PLANNER, DECAY = "planner", "decay"


def stored(state):
    return json.loads(json.dumps(state, default=int))


class LossyRig:
    """`down`, `cut` and `stuck` hold who has that fault. A node keeps only what it saved."""

    def __init__(self, site, seed, loss=0.0, delay=0.0):
        self.site, self.seed, self.loss, self.delay = site, seed, loss, delay
        self.chance, self.docks = random.Random(seed), place_docks(site)
        self.now, self.mail, self.numbers = START, [], count()
        self.down, self.cut, self.stuck, self.disk = set(), set(), set(), {}
        self.run = Run(START, START, 1e9, seed, site.scenario)
        self.navigation = Navigation(site.floor, site.scenario.robots, self.docks, seed)
        self.bodies = [SimBody(self.navigation, robot) for robot in self.navigation.robots]
        self.robots = range(len(self.bodies))
        self.activities = [Activity.STARTING for _ in self.robots]
        self.pilots = [self._pilot(robot) for robot in self.robots]
        self.planner, self.levels = self._planner(), None
        self.areas = Areas(site.scenario, START, seed, simulated=True)
        self.done, self.recorded, self.reported, self.versions = [], [], set(), []
        self.repeats, self.lowest = Repeats(), 100.0

    def kill(self, node):
        if node in self.robots:
            self.bodies[node].robot.goal.end(Ending.CANCELLED)
        self.down.add(node)

    def restart(self, node):
        if node not in self.down:
            return
        self.down.remove(node)
        saved = self.disk.get(node)
        if node == PLANNER:
            self.planner, self.levels = self._planner(), None
            if saved:
                self.planner.resume(saved, self.now, same_run=True)
        elif node == DECAY and saved:
            self.areas = Areas.resumed(self.site.scenario, saved, simulated=True)
        elif node != DECAY:
            self.pilots[node] = self._pilot(node)
            if saved:
                self.pilots[node].resume(saved)

    def go(self, seconds):
        for _ in range(round(seconds / STEP)):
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
        for robot in self.robots:
            if robot not in self.down:
                self._tick(robot)
        if DECAY not in self.down and self.now % 5 == 0:
            self._publish_levels()
        if PLANNER not in self.down:
            self._plan()

    def homes(self):
        return [work.home for work in self.planner.assignments.robots]

    def _pilot(self, robot):
        limits = Limits(stuck_timeout=30)
        return Pilot(self.site, robot, self.docks[robot], self.bodies[robot], limits, 0, str)

    def _planner(self):
        return Headquarters(self.site, self.seed, lambda crew: make_policy(crew, self.seed))

    def _send(self, sender, node, take):
        for _ in range(1 + (self.chance.random() < self.loss)):
            if sender not in self.cut and self.chance.random() >= self.loss:
                slowest = self.delay * (20 if self.chance.random() < 0.03 else 1)
                due = self.now + self.chance.uniform(0, slowest)
                heapq.heappush(self.mail, (due, next(self.numbers), node, take))

    def _tell_robots(self, sender, event):
        for robot in self.robots:
            self._send(sender, robot, lambda robot=robot: self.pilots[robot].hear(event))

    def _tick(self, robot):
        pilot, body = self.pilots[robot], self.bodies[robot]
        if robot not in self.stuck:
            battery = self.site.scenario.robots.battery
            body.charge = battery_after(body.charge, self.activities[robot], STEP, battery)
        self.lowest = min(self.lowest, body.charge)
        pilot.senses.see_pose(self.now, body.robot.pose.point)
        pilot.senses.see_battery(self.now, body.charge / 100)
        events = pilot.tick(self.now)
        if self.now % 2 == 0 or any(isinstance(event, Visit) for event in events):
            self.disk[robot] = stored(pilot.saved())
        for event in events:
            if not isinstance(event, Visit):
                self.activities[robot] = event.activity
                self._send(robot, PLANNER, lambda e=event: self.planner.hear(e, self.now))
            elif event.target != STATION:
                self.done += [event] * (event.time == self.now)
                self.recorded += [event] * self.repeats.is_new(event)
        if pilot.briefing.unreported:
            visit = pilot.briefing.unreported[0]
            self._send(robot, DECAY, lambda: self._report(visit))

    def _report(self, visit):
        def answered():
            queue = self.pilots[visit.robot].briefing.unreported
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
        news = planner.step(self.now, self.levels) if self.levels else planner.call_roll(self.now)
        if planner.revision != before:
            self.disk[PLANNER] = stored(planner.saved())
        if planner.assignments in news:
            self.versions.append(planner.assignments.version)
        if self.now % 2.5 == 0 or planner.assignments in news:
            self._tell_robots(PLANNER, self.run)
            self._tell_robots(PLANNER, replace(planner.roster, time=self.now))
            if planner.assignments.robots:
                self._tell_robots(PLANNER, planner.assignments)
