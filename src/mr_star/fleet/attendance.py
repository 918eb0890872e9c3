"""Which robots the planner can count on."""

from collections.abc import Iterable

from mr_star.model.events import Activity, RobotStatus, Standing


class Attendance:
    """Silence is timed on the planner's own clock, so a robot's clock need not agree with it.

    `reports` holds each robot's latest report, and `orders` who is recalled or retired.
    """

    def __init__(self, robots: int, timeout: float) -> None:
        self._robots = range(robots)
        self._timeout = timeout
        self.reports: dict[int, RobotStatus] = {}
        self.orders: dict[int, Standing] = {}
        self._heard: dict[int, float] = {}
        self._newest = 0.0

    def hear(self, status: RobotStatus, now: float) -> bool:
        """Takes a report, unless it is out of date. Returns whether it holds news."""
        before = self.reports.get(status.robot)
        if status.activity == Activity.STARTING or (before and status.time < before.time):
            return False
        self.reports[status.robot] = status
        if before and status.time == before.time:
            return status.gist != before.gist
        back = self.standing(status.robot, now) in (Standing.ABSENT, Standing.SILENT)
        # A report that was held up on its way is a weaker sign of life. The others' reports are
        # the measure of that, since a busy planner hears them all late.
        self._newest = min(max(self._newest, status.time), now)
        late = min(max(self._newest - status.time, 0.0), self._timeout / 2)
        self._heard[status.robot] = max(now - late, self._heard.get(status.robot, -1.0))
        return back or before is None or status.gist != before.gist

    def expect(self, robots: Iterable[int], now: float) -> None:
        """After a restart, gives the robots that were at work one timeout to report."""
        self._heard.update(dict.fromkeys(robots, now))

    def excuse(self, seconds: float) -> None:
        """Does not count a time in which the planner itself was not listening."""
        self._heard = {robot: time + seconds for robot, time in self._heard.items()}

    def standing(self, robot: int, now: float) -> Standing:
        """An operator's order comes before anything else."""
        if robot in self.orders:
            return self.orders[robot]
        if robot not in self._heard:
            return Standing.ABSENT
        if now - self._heard[robot] >= self._timeout:
            return Standing.SILENT
        report = self.reports.get(robot)
        return Standing.STUCK if report and report.activity == Activity.STUCK else Standing.ACTIVE

    def standings(self, now: float) -> tuple[Standing, ...]:
        """Of every robot."""
        return tuple(self.standing(robot, now) for robot in self._robots)

    def is_heard(self, robot: int, now: float) -> bool:
        """Whether its heartbeats come, whatever its standing."""
        return robot in self.reports and now - self._heard[robot] < self._timeout
