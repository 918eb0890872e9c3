"""Tells a policy that knows nothing of types or hours what each robot may not serve just now."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import RobotStatus
from mr_star.model.hours import Timetable

_SOON = 60.0
"""An area counts as open this many seconds early, since a robot waits that long for a window."""


class OffLimits:
    """Adds those areas to a robot's `set_aside`, which every policy has to respect."""

    def __init__(self, site: Site) -> None:
        self._access = site.access
        self._never = {one: np.flatnonzero(~one.can_serve).tolist() for one in set(site.access)}
        self._work = {one: one.longest_work.tolist() for one in self._never}

    def marked(
        self, reports: Sequence[RobotStatus], now: float, timetable: Timetable
    ) -> list[RobotStatus]:
        """Returns a report for each robot of the fleet, with what is off limits set aside."""
        barred = {}
        for access, never in self._never.items():
            work, soon = self._work[access], now + _SOON
            shut = (
                a for a in timetable.limited if timetable.earliest_start(a, now, work[a]) > soon
            )
            barred[access] = {*never, *shut}
        return [
            replace(report, set_aside=tuple(sorted(barred[access].union(report.set_aside))))
            for report, access in zip(reports, self._access, strict=True)
        ]
