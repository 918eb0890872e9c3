"""Pilots, the coordinator and the navigation simulator in one loop, with no ROS between them."""

from mr_star.fleet.body import Limits, Outcome
from mr_star.fleet.coordinator import Coordinator
from mr_star.fleet.pilot import Pilot
from mr_star.maps.docks import place_docks
from mr_star.model.events import Activity, Assignments, Run, Visit
from mr_star.model.state import FleetState
from mr_star.model.types import STATION
from mr_star.model.world import World
from mr_star.planning.registry import make_policy
from mr_star.sim.battery import battery_after
from mr_star.sim.navigation import Ending, Navigation

STEP = 0.25


class FixedJob:
    detail = "went wrong"
    cancelled = False

    def __init__(self, outcome):
        self.outcome = outcome

    def cancel(self):
        self.cancelled = True


class GoalJob:
    def __init__(self, goal):
        self.goal = goal

    @property
    def outcome(self):
        endings = {None: Outcome.PENDING, Ending.SUCCEEDED: Outcome.SUCCEEDED}
        return endings.get(self.goal.ending, Outcome.FAILED)

    @property
    def detail(self):
        return f"was aborted with code {self.goal.code}"

    def cancel(self):
        self.goal.end(Ending.CANCELLED)


class SimBody:
    """`reading` turns the true charge into what the battery driver sends; None sends nothing."""

    def __init__(self, navigation, robot):
        self.navigation, self.robot = navigation, robot
        self.charge = 100.0
        self.reading = lambda charge: charge / 100

    def missing(self):
        return []

    def navigate(self, goal):
        if self.robot.paused:
            return FixedJob(Outcome.REJECTED)
        return GoalJob(self.navigation.send(self.robot, goal.point))

    def dock(self, dock):
        return None

    def undock(self):
        return None

    def restore(self, area, level, seconds):
        return None


class Rig:
    """`truth` is the site as it really is, where that differs from what the robots are told."""

    def __init__(self, site, truth=None, seed=0, abort_rate=0, policy=None, **limits):
        self.truth = (truth or site).scenario.robots
        docks = place_docks(site)
        self.navigation = Navigation((truth or site).floor, self.truth, docks, seed, abort_rate)
        self.bodies = [SimBody(self.navigation, robot) for robot in self.navigation.robots]
        self.warnings = []
        self.pilots = [
            Pilot(site, i, docks[i], body, Limits(**limits), seed, self.warnings.append)
            for i, body in enumerate(self.bodies)
        ]
        self.coordinator = Coordinator(policy or make_policy(site, seed))
        self.world = World(site.scenario)
        self.now, self.lowest = 0.0, 100.0
        self.visits, self.reports = [], {}
        self.run = Run(0, 0, 1e9, seed, site.scenario)
        self.tell(self.run)

    def tell(self, event):
        for pilot in self.pilots:
            pilot.hear(event)

    def restored(self):
        return [visit.target for visit in self.visits if visit.target != STATION]

    def said(self, words):
        return [warning for warning in self.warnings if words in warning]

    def go(self, seconds, until=lambda: False):
        end = self.now + seconds
        while self.now < end and not until():
            self.now += STEP
            self.navigation.step(STEP)
            self.world.advance(self.now)
            self.tell(self.world.areas)
            for index in range(len(self.pilots)):
                self._tick(index)
            areas, reports = self.world.areas, list(self.reports.values())
            if all(report.activity != Activity.STARTING for report in reports):
                state = FleetState(self.now, areas.at(self.now), areas.rates, reports)
                for event in self.coordinator.step(state):
                    if isinstance(event, Assignments):
                        self.tell(event)
        return self

    def _tick(self, index):
        pilot, body = self.pilots[index], self.bodies[index]
        if index in self.reports:
            activity = self.reports[index].activity
            body.charge = battery_after(body.charge, activity, STEP, self.truth.battery)
        self.lowest = min(self.lowest, body.charge)
        pilot.senses.see_pose(self.now, body.robot.pose.point)
        if (reading := body.reading(body.charge)) is not None:
            pilot.senses.see_battery(self.now, reading)
        for event in pilot.tick(self.now):
            if isinstance(event, Visit):
                self.visits.append(event)
                if event.target != STATION:
                    self.world.restore(event.target, self.now)
            else:
                self.reports[index] = event
