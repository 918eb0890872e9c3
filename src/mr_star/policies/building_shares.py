"""Makes jurisdictions in a building, where K-means would know nothing of lifts, types or hours.

A robot's load is the share of its time that its areas take, at each time of the week. The sum of
the squared loads is minimised, which evens them out and keeps trips short.
"""

from collections.abc import Sequence

import numpy as np

from mr_star.maps.access import window_lengths
from mr_star.maps.site import Site
from mr_star.model.hours import WEEK
from mr_star.model.types import FULL, Floats, Ints

_NOBODY = -1
_ROUNDS, _PASSES, _SAMPLES = 4, 3, 168
_MOST_CENTRES = 200
"""A jurisdiction's centre is chosen among at most this many of its areas."""

Homes = list[tuple[int, ...]]


class BuildingShares:
    """Divides the areas of a site at some decay rates. Robots are indices into its whole fleet."""

    def __init__(self, site: Site, rates: Floats) -> None:
        self._access, scenario = site.access, site.scenario
        lives = np.log(FULL / scenario.thresholds) / rates
        self._when, open_share = _opening_patterns(site)
        self._periods = np.maximum(lives * open_share, np.minimum(lives, window_lengths(scenario)))

    def divide(self, robots: Sequence[int]) -> Homes:
        """Returns the areas of each robot. An area that none of them can serve is left out."""
        centres, owners = self._far_apart(robots), np.full(len(self._periods), _NOBODY)
        for _ in range(_ROUNDS):
            owners = self._improved(robots, centres, owners, np.arange(len(owners)))
            homes = [np.flatnonzero(owners == row) for row in range(len(robots))]
            centres = [self._centre(*pair) for pair in zip(robots, homes, strict=True)]
        return [tuple(home.tolist()) for home in homes]

    def complete(self, robots: Sequence[int], homes: Sequence[Sequence[int]]) -> Homes:
        """Returns the homes less what their robots cannot serve, and with all that has no robot."""
        owners, kept = np.full(len(self._periods), _NOBODY), []
        for row, (robot, home) in enumerate(zip(robots, homes, strict=True)):
            kept.append([area for area in home if self._access[robot].can_serve[area]])
            owners[kept[-1]] = row
        orphans = np.flatnonzero(owners == _NOBODY)
        if len(orphans):
            centres = [self._centre(r, np.array(own)) for r, own in zip(robots, kept, strict=True)]
            owners = self._improved(robots, centres, owners, orphans)
        return [(*own, *orphans[owners[orphans] == row].tolist()) for row, own in enumerate(kept)]

    def _far_apart(self, robots: Sequence[int]) -> list[int]:
        """Returns an area for each robot, as far as it can be from those of the robots before."""
        centres, apart = [], np.full(len(self._periods), np.inf)
        for robot in robots:
            access = self._access[robot]
            away = np.minimum(apart, 2 * access.paths.to_nearest[: len(apart)].max())
            choice = np.where(
                access.can_serve, away - access.paths.to_nearest[: len(apart)] / 4, -np.inf
            )
            centres.append(int(choice.argmax()))
            apart = np.minimum(apart, access.building.distances.row(centres[-1])[: len(apart)])
        return centres

    def _centre(self, robot: int, home: Ints) -> int:
        access = self._access[robot]
        if not len(home):
            return access.start
        tried = home[:: len(home) // _MOST_CENTRES + 1]
        metres = access.building.distances.between(tried, home)
        return int(tried[metres.dot(1 / self._periods[home]).argmin()])

    def _loads(self, robot: int, centre: int) -> Floats:
        """Returns the share of a robot's time that each area would take, charging included."""
        access, count = self._access[robot], len(self._periods)
        model = access.model
        visit = model.travel_time(access.paths.metres_from(centre)[:count]) + access.longest_work
        charges = model.drain * visit / max(FULL - model.reserve, 10.0)
        visit += 2 * model.travel_time(access.paths.to_nearest[:count]) * np.minimum(charges, 1)
        loads: Floats = visit * (1 + model.drain / model.charge_rate) / self._periods
        return loads

    def _improved(
        self, robots: Sequence[int], centres: Sequence[int], owners: Ints, movable: Ints
    ) -> Ints:
        """Gives each movable area to the robot that it burdens least, or swaps it for another."""
        loads = np.array([self._loads(*pair) for pair in zip(robots, centres, strict=True)])
        able, when = np.array([self._access[robot].can_serve for robot in robots]), self._when
        busy = np.array(
            [loads[row, owners == row].dot(when[owners == row]) for row in range(len(robots))]
        )
        movable = movable[able[:, movable].any(axis=0)]
        order = np.lexsort((-loads[:, movable].min(axis=0), able[:, movable].sum(axis=0)))
        for _ in range(_PASSES):
            before = owners.copy()
            for area in movable[order].tolist():
                load, own = loads[:, area], when[area]
                if (row := owners[area]) != _NOBODY:
                    busy[row] -= load[row] * own
                added = load * (2 * busy.dot(own) + load * own.dot(own))
                owners[area] = row = np.where(able[:, area], added, np.inf).argmin()
                busy[row] += load[row] * own
                if (nearer := np.where(able[:, area], load, np.inf).argmin()) != row:
                    theirs = movable[(owners[movable] == nearer) & able[row, movable]]
                    _swap(area, theirs, owners, busy, loads, when)
            if (owners == before).all():
                break
        return owners


def _swap(area: int, others: Ints, owners: Ints, busy: Floats, loads: Floats, when: Floats) -> None:
    """Swaps an area for the best of another robot's, if that lowers the squared loads."""
    if not len(others):
        return
    one, two = owners[area], owners[others[0]]
    first = busy[one] - loads[one, area] * when[area] + loads[one, others, None] * when[others]
    second = busy[two] + loads[two, area] * when[area] - loads[two, others, None] * when[others]
    after = (first**2).sum(axis=1) + (second**2).sum(axis=1)
    if after[best := after.argmin()] < (busy[[one, two]] ** 2).sum() * (1 - 1e-9):
        owners[area], owners[others[best]] = two, one
        busy[one], busy[two] = first[best], second[best]


def _opening_patterns(site: Site) -> tuple[Floats, Floats]:
    """Returns when each area is open, and for what share of the week.

    Hours of the week in which the same areas are open share a column, scaled by the root of their
    number, so that a sum of squares over the columns is a mean over the week.
    """
    areas, timetable = site.scenario.areas, site.scenario.timetable()
    first = {area.hours: index for index, area in enumerate(areas)}
    edges = np.linspace(0, WEEK, _SAMPLES + 1)
    patterns = np.ones((len(first), _SAMPLES))
    for row, (hours, area) in enumerate(first.items()):
        if hours:
            patterns[row] = 0
            for opens, closes in timetable.windows(area, 0, WEEK):
                patterns[row, (edges[1:] > opens) & (edges[:-1] < closes)] = 1
    columns, counts = np.unique(patterns, axis=1, return_counts=True)
    row_of = {hours: row for row, hours in enumerate(first)}
    rows = [row_of[area.hours] for area in areas]
    return (columns * np.sqrt(counts / _SAMPLES))[rows], patterns.mean(axis=1)[rows]
