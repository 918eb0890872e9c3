"""Works out when a robot's areas need it, given their hours."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mr_star.maps.access import Access
from mr_star.model.hours import Timetable
from mr_star.model.scenario import LEAST_WORK, Planner, Scenario
from mr_star.model.types import FULL, Bools, Floats
from mr_star.model.visits import VisitModel
from mr_star.policies.charge_schedule import is_slow
from mr_star.policies.tours import quick_tour

LEAST_REST = 1 / 12
"""In a building, no area is served again within this share of its time to critical."""
ON_TIME = 1e-3
"""A robot sets off these seconds after the exact time, so that rounding never makes it early."""

_MOST_REST, _LOW, _HIGH, _STEP = 0.9, 20.0, 90.0, 10.0
_MARGIN, _LOWEST_LEVEL = 0.04, 1e-30


def margin_of(planner: Planner) -> float:
    """Returns the share of an area's time to critical by which a robot aims to be done early."""
    return planner.margin if planner.aim == LEAST_WORK else _MARGIN


def rest_share(planner: Planner, model: VisitModel, battery: float) -> float:
    """Returns the share of its time to critical after which an area is worth a visit.

    Where charging is slow, areas rest longer as the battery falls. So the work settles at what the
    chargers supply, and a robot has charge in hand when a window opens.
    """
    if planner.aim == LEAST_WORK:
        return _MOST_REST * (1 - planner.margin)
    if not is_slow(model):
        return LEAST_REST
    low = (_HIGH - _STEP * math.floor(battery / _STEP)) / (_HIGH - _LOW)
    return LEAST_REST + (_MOST_REST - LEAST_REST) * min(max(low, 0.0), 1.0)


class Deadlines(NamedTuple):
    """What a robot's areas ask of it just now.

    `allowed` marks the areas of the site that are worth a visit and can have it, and `first` is
    the most urgent, if there is any area. By `needed_at` the robot must set off to keep them all
    safe, and at `due_at` it has something worth doing.
    """

    allowed: Bools
    first: int | None
    needed_at: float
    due_at: float


class Agenda:
    """Holds the areas of one robot. It takes them in order of deadline to see how long it has."""

    def __init__(self, scenario: Scenario, access: Access, areas: Sequence[int]) -> None:
        self._areas = own = np.array(areas, dtype=np.intp)
        self._count, self._margin = len(scenario.areas), margin_of(scenario.planner)
        self._log_thresholds = np.log(scenario.thresholds[own])
        self._work = access.longest_work[own]
        self._limited = [
            (i, a, self._work.item(i)) for i, a in enumerate(areas) if scenario.areas[a].hours
        ]
        self._hops = np.zeros(len(own))
        if len(own) > 1:
            metres = access.building.distances.between(own, own)
            tour = quick_tour(metres)
            self._hops[tour] = metres[np.roll(tour, 1), tour]

    def deadlines(
        self,
        now: float,
        levels: Floats,
        rates: Floats,
        metres: Floats,
        model: VisitModel,
        timetable: Timetable,
        rest: float,
    ) -> Deadlines:
        """Returns the deadlines, if an area rests for the share `rest` of its time to critical."""
        areas, work, allowed = self._areas, self._work, np.zeros(self._count, dtype=bool)
        if not len(areas):
            return Deadlines(allowed, None, math.inf, math.inf)
        rates, travel = rates[areas], model.travel_time(metres[areas])
        lives = (math.log(FULL) - self._log_thresholds) / rates
        critical = now + (np.log(levels[areas] + _LOWEST_LEVEL) - self._log_thresholds) / rates
        restored, arrival = critical - lives, now + travel
        start = np.maximum(arrival, restored + min(rest, LEAST_REST) * lives)
        due, end = np.maximum(arrival, restored + rest * lives), critical - self._margin * lives
        for index, area, seconds in self._limited:
            start[index] = timetable.earliest_start(area, start.item(index), seconds)
            due[index] = timetable.earliest_start(area, due.item(index), seconds)
            end[index] = timetable.latest_end(area, end.item(index), seconds)
        end = np.maximum(end, start + work)

        order = end.argsort(kind="stable")
        busy = (model.travel_time(self._hops) * (1 + model.margin) + work)[order].cumsum()
        spare = end[order] - busy
        latest = np.empty(len(areas))
        latest[order] = np.minimum.accumulate(spare[::-1])[::-1] + busy
        leave = start - travel
        needed = np.maximum(latest - work - travel * (1 + model.margin), leave)
        due = np.minimum(due - travel, needed)
        wanted = due <= now + ON_TIME / 2
        # Without hours, a robot that is behind is left to BFVG's own guard, which drives less.
        if wanted.any() and (self._limited or spare.min() >= now - self._margin * lives.min()):
            if (late := wanted & (critical < now)).any():
                wanted = late & (now - critical >= (now - critical[late].min()) / 2)
            else:
                # A visit must not make the robot late for the areas with earlier deadlines.
                soonest = np.minimum.accumulate(leave[order])
                limit = np.maximum(np.minimum.accumulate(spare), soonest)
                wanted[order[1:]] &= (arrival + work)[order[1:]] <= limit[:-1]
            if not wanted.any():
                due = np.where(due <= now + ON_TIME / 2, needed, due)
                wanted = due <= now + ON_TIME / 2
        allowed[areas] = wanted
        first = int(areas[order[wanted[order].argmax()]])
        return Deadlines(allowed, first, float(needed.min()), float(due.min()))
