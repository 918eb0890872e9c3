"""Warns of hours, bays and lifts with which no policy can keep a site safe."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from mr_star.maps.least_work import lifetimes
from mr_star.maps.lower_bound import LowerBound
from mr_star.maps.site import Site
from mr_star.model.alarms import listed
from mr_star.model.hours import WEEK
from mr_star.model.types import Floats
from mr_star.report.wording import duration

_MOST_WARNINGS = 10


def shortfalls(site: Site) -> list[str]:
    """Returns why areas must go critical, whatever the policy, each with its file and line."""
    bound = LowerBound(site)
    return [*impossible_hours(site), *_busy_bays(site, bound), *_busy_lifts(site, bound)]


def impossible_hours(site: Site) -> list[str]:
    """Returns a message for each area whose hours let no fleet keep it safe."""
    scenario, lives, gaps = site.scenario, lifetimes(site.scenario), _longest_gaps(site)
    impossible, found = np.flatnonzero(gaps > lives + 1e-6).tolist(), []
    for area in impossible[:_MOST_WARNINGS]:
        label = f"area '{scenario.areas[area].name}'"
        found.append(
            f"{scenario.where(label)}: {label}: its hours make it impossible to serve it every "
            f"{duration(lives[area])}: up to {duration(gaps[area])} pass from the end of one "
            "restoration to the end of the next. It will be critical; lengthen 'every' or 'hours'"
        )
    if more := impossible[_MOST_WARNINGS:]:
        names = listed([scenario.areas[area].name for area in more])
        found.append(f"{scenario.where('areas')}: the same holds for {names}")
    return found


def _longest_gaps(site: Site) -> Floats:
    """Returns for each area the longest wait between restorations that its hours force on it."""
    timetable, areas = site.scenario.timetable(), site.scenario.areas
    work = np.min(
        [np.where(a.can_serve, a.service_times, np.inf) for a in set(site.access)], axis=0
    )
    first = {areas[area].hours: area for area in timetable.limited}

    @cache
    def gap(hours: tuple[str, ...], seconds: float) -> float:
        windows = timetable.windows(first[hours], 0, 2 * WEEK)
        usable = [window for window in windows if window.closes - window.opens >= seconds]
        closed = np.maximum.accumulate([window.closes for window in usable])
        waits = (window.opens - end for window, end in zip(usable[1:], closed, strict=False))
        return float(max(waits, default=0.0)) + seconds

    return np.array([gap(a.hours, work[i]) if a.hours else 0.0 for i, a in enumerate(areas)])


def _busy_bays(site: Site, bound: LowerBound) -> Iterator[str]:
    """Yields a warning for each set of bays that cannot supply what only their robots can do."""
    scenario = site.scenario
    access = dict(zip(scenario.robot_names, site.access, strict=True))
    used = [
        {at for name in kind.names for at in access[name].reachable}
        for kind in scenario.robot_types
    ]
    counts = [len(kind.names) for kind in scenario.robot_types]
    for bays in sorted({tuple(sorted(bays)) for bays in (*used, scenario.bays)}):
        own = [group for group, chargers in enumerate(used) if chargers.issubset(bays)]
        if not (own and scenario.bays.issuperset(bays)):
            continue
        if (needed := bound.bays(counts, own)) > len(bays):
            names = listed([scenario.place_name(bay) for bay in bays])
            yield (
                f"{scenario.where('chargers')}: chargers: too few bays for the fleet's duty: its "
                f"work and standby would keep {needed:.1f} bays busy, and it has {len(bays)} "
                f"({names}). Areas will be critical; add a charger"
            )


def _busy_lifts(site: Site, bound: LowerBound) -> Iterator[str]:
    scenario = site.scenario
    if scenario.lifts and bound.lifts > len(scenario.lifts):
        yield (
            f"{scenario.where('lifts')}: lifts: the trips to charge would keep {bound.lifts:.1f} "
            f"lifts busy, and there are {len(scenario.lifts)}. Areas will be critical; put a "
            "charger on each floor"
        )
