"""Finds what a site needs at the very least, and warns where the scenario has less."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from mr_star.maps.access import Access, standby_share
from mr_star.maps.site import Site
from mr_star.model.alarms import listed
from mr_star.model.decay import time_until
from mr_star.model.hours import WEEK
from mr_star.model.types import FULL, Floats
from mr_star.model.visits import charge_time
from mr_star.report.wording import duration

_MOST_WARNINGS = 10


def least_robots(site: Site) -> int:
    """Returns the fleet size below which areas go critical in a long run, whatever the policy.

    More may be needed. Each area needs a visit before it is critical. Unless a robot stays there,
    a visit takes at least the drive from the nearest other place, the restoring, and the charging
    for both. Each area is given the robot that serves it fastest.
    """
    visits = []
    for access in set(site.access):
        working = _shortest_visits(site, access)
        charging = charge_time(access.model, FULL, working)
        visits.append(np.where(access.can_serve, working + charging, np.inf))
    shares = np.min(visits, axis=0) / _lives(site)
    return max(math.ceil(np.minimum(shares, 1).sum() - 1e-9), 1)


def shortfalls(site: Site) -> list[str]:
    """Returns why areas must go critical, whatever the policy, each with its file and line."""
    scenario, lives, gaps = site.scenario, _lives(site), _longest_gaps(site)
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
    return found + list(_busy_bays(site, np.maximum(lives, gaps)))


def _lives(site: Site) -> Floats:
    rates = np.array([area.decay_rate for area in site.scenario.areas])
    return time_until(np.full(len(rates), FULL), rates, site.scenario.thresholds)


def _shortest_visits(site: Site, access: Access) -> Floats:
    """Returns the seconds of the quickest trip to each area, and of its work at the threshold."""
    rows, model = map(access.building.distances.row, site.places.areas.tolist()), access.model
    hops = np.array([np.partition(row, 1)[1] for row in rows])
    work = access.longest_work - site.scenario.thresholds / model.restore_rate
    return model.travel_time(hops) + work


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


def _busy_bays(site: Site, periods: Floats) -> Iterator[str]:
    """Yields a warning for each set of bays that cannot supply what only their robots can do."""
    scenario, kinds = site.scenario, set(site.access)
    if not scenario.bays:
        return
    costs = {}
    for access in kinds:
        model = access.model
        on_a_bay = max(model.drain - model.standby, 0) / (model.charge_rate + model.standby)
        costs[access] = np.where(
            access.can_serve, _shortest_visits(site, access) * on_a_bay, np.inf
        )
    for bays in sorted({access.reachable for access in kinds} | {tuple(sorted(scenario.bays))}):
        own = {access for access in kinds if set(access.reachable) <= set(bays)}
        if not (own and scenario.bays.issuperset(bays)):
            continue
        shares = np.min([costs[access] for access in own], axis=0) / periods
        for other in kinds - own:
            shares[other.can_serve] = 0.0
        standby = sum(standby_share(access.model) for access in site.access if access in own)
        if (needed := float(shares[np.isfinite(shares)].sum()) + standby) > len(bays):
            names = listed([scenario.place_name(bay) for bay in bays])
            yield (
                f"{scenario.where('chargers')}: chargers: too few bays for the fleet's duty: its "
                f"work and standby would keep {needed:.1f} bays busy, and it has {len(bays)} "
                f"({names}). Areas will be critical; add a charger"
            )
