"""Where a robot went, what it did, and its battery."""

import math

from mr_star.analysis.report.series import Line, Steps
from mr_star.model.events import Activity, RobotStatus, Standing
from mr_star.model.types import STATION

_METRES, _PERCENT = 0.15, 0.5


class RobotHistory:
    """`doing` holds its activity and place. `surge` holds the surge cluster it serves."""

    def __init__(self, start: float) -> None:
        self.x, self.y, self.battery = Line(_METRES), Line(_METRES), Line(_PERCENT)
        self.doing = Steps(start, (Activity.STARTING, STATION))
        self.set_aside = Steps[tuple[int, ...]](start, ())
        self.standing = Steps(start, Standing.ACTIVE)
        self.surge = Steps[tuple[int, ...]](start, ())
        self._last: RobotStatus | None = None

    def add(self, status: RobotStatus) -> None:
        """Takes its next report."""
        time, last = status.time, self._last
        self.x.add(time, status.position.x)
        self.y.add(time, status.position.y)
        if not math.isnan(status.battery):
            self.battery.add(time, status.battery)
        if last is None or status.activity is not last.activity or status.place != last.place:
            self.doing.add(time, (status.activity, status.place))
        if last is None or status.set_aside != last.set_aside:
            self.set_aside.add(time, status.set_aside)
        self._last = status
