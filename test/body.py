"""A simulated machine behind `RobotInterface`, with the faults of real ones."""

import math

from mr_star.model.events import Activity
from mr_star.model.types import Pose
from mr_star.robot.interface import Outcome
from mr_star.sim.navigation import Ending


class FixedJob:
    detail = "went wrong"
    cancelled = False

    def __init__(self, outcome, code=0):
        self.outcome, self.code = outcome, code

    @property
    def has_result(self):
        return self.outcome in (Outcome.SUCCEEDED, Outcome.FAILED)

    def cancel(self):
        self.cancelled = True


class GoalJob:
    def __init__(self, body, goal):
        self.body, self.goal, self.is_lost = body, goal, False

    @property
    def outcome(self):
        self.is_lost |= not self.body.nav2_is_up
        endings = {None: Outcome.PENDING, Ending.SUCCEEDED: Outcome.SUCCEEDED}
        return Outcome.FAILED if self.is_lost else endings.get(self.goal.ending, Outcome.FAILED)

    @property
    def has_result(self):
        return self.goal.ending is not None and not self.is_lost

    @property
    def code(self):
        return self.goal.code

    @property
    def detail(self):
        return "lost its server" if self.is_lost else f"was aborted with code {self.code}"

    def cancel(self):
        if self.body.robot.goal is self.goal:
            self.body.halt()


class RideJob:
    """With `fails`, the ride ends badly, and names that floor; an empty name is an unknown one."""

    code = 0

    def __init__(self, call, fails):
        self.call, self.fails = call, fails

    @property
    def outcome(self):
        if self.fails is not None:
            self.cancel()
        endings = {None: Outcome.PENDING, Ending.SUCCEEDED: Outcome.SUCCEEDED}
        return endings.get(self.call.ending, Outcome.FAILED)

    @property
    def has_result(self):
        return self.call.ending is not None

    @property
    def detail(self):
        return f"was aborted ({self.call.problem or 'the doors stayed shut'})"

    @property
    def floor(self):
        return self.fails or ""

    def cancel(self):
        self.call.ending = self.call.ending or Ending.CANCELLED


class Lamp:
    """A device with no watchdog of its own. If its node is down, it stays as it was."""

    def __init__(self):
        self.is_up, self.is_broken, self.is_lit = True, False, False
        self.job, self.left, self.area = None, 0.0, None

    def start(self, area, seconds):
        if not self.is_up or self.is_lit:
            return FixedJob(Outcome.REJECTED)
        if self.is_broken:
            return FixedJob(Outcome.FAILED)
        self.job, self.left, self.area = FixedJob(Outcome.PENDING), seconds, area
        self.is_lit = True
        self.job.cancel = self.switch_off
        return self.job

    def switch_off(self, outcome=Outcome.FAILED):
        if self.is_up and self.is_lit:
            self.is_lit, self.job.outcome = False, outcome

    def kill(self):
        self.is_up = False
        if self.is_lit:
            self.job.outcome = Outcome.FAILED

    def restart(self):
        if not self.is_up:
            self.is_up = True
            self.switch_off()

    def step(self, seconds):
        self.left -= seconds
        if self.left <= 0:
            self.switch_off(Outcome.SUCCEEDED)


class Body:
    """`reading` turns the true charge into what the battery's driver sends; None sends nothing.

    Nav2 finds no way to the points in `shut`, and ignores its next `deaf` cancellations.
    """

    def __init__(self, navigation, robot, model):
        self.navigation, self.robot, self.model = navigation, robot, model
        self.home = robot.pose.point
        self.chargers = {"home": (self.home, robot.floor)}
        self.lifts, self.rides, self.failing_lifts = None, [], {}
        self.charge, self.idle_drain, self.supply = 100.0, 0.0, 0
        self.reading = lambda charge: charge / 100
        self.nav2_is_up = self.charger_works = True
        self.lamp, self.shut, self.deaf = None, set(), 0

    @property
    def point(self):
        return self.robot.pose.point

    @property
    def is_home(self):
        return math.dist(self.point, self.home) < 0.5

    @property
    def charger(self):
        """The name of the working charger that it stands on."""
        on = (
            name
            for name, (at, floor) in self.chargers.items()
            if floor == self.robot.floor and math.dist(self.point, at) < 0.5
        )
        return next(on, None)

    def carry_to(self, point):
        self.robot.goal.end(Ending.ABORTED)
        self.robot.pose = Pose(*point)

    def step(self, seconds, activity):
        if not self.nav2_is_up:
            self.robot.goal.end(Ending.ABORTED)
        if self.lamp:
            self.lamp.step(seconds)
        if activity.drains and self.nav2_is_up and not self.robot.stuck:
            self.charge = self.model.battery_after(self.charge, activity, seconds)
        elif self.charger and self.charger_works:
            self.charge = self.model.battery_after(self.charge, Activity.CHARGING, seconds)
        else:
            self.charge = max(self.charge - self.idle_drain * seconds, 0.0)

    def feed(self, sensors):
        sensors.see_pose(self.point)
        if (reading := self.reading(self.charge)) is not None:
            sensors.battery.see(reading, self.supply)

    def missing(self):
        servers = {
            "/navigate_to_pose": self.nav2_is_up,
            "/restore": not self.lamp or self.lamp.is_up,
        }
        return [name for name, is_up in servers.items() if not is_up]

    def topic(self, sensor):
        return f"/{sensor}"

    def halt(self):
        if self.deaf:
            self.deaf -= 1
        else:
            self.robot.goal.end(Ending.CANCELLED)

    def switch_off(self):
        if self.lamp:
            self.lamp.switch_off()

    def device_is_off(self):
        return not (self.lamp and self.lamp.is_lit)

    def navigate(self, pose):
        if self.robot.paused or not self.nav2_is_up:
            return FixedJob(Outcome.REJECTED)
        goal = self.navigation.send(self.robot, pose.point)
        if pose.point in self.shut:
            goal.path = None
        return GoalJob(self, goal)

    def dock(self, dock):
        return None

    def undock(self):
        return None

    def change_floor(self, lift, from_floor, to_floor, door, seconds):
        self.rides.append(lift)
        return RideJob(self.lifts.call(self.robot, lift, to_floor), self.failing_lifts.get(lift))

    def restore(self, area, level, seconds):
        return self.lamp and self.lamp.start(area, seconds)
