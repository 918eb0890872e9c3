"""Gives the search the windows of a building's areas, and the time for which each rests."""

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.hours import Timetable
from mr_star.model.scenario import LEAST_WORK
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.policies.agenda import LEAST_REST, ON_TIME, margin_of, rest_share
from mr_star.policies.lookahead.state import WINDOWS, SearchState

_LAPS_EARLY, _MOST_EARLY = 0.25, 0.2
"""Queues upset a plan, so it aims to be this share of a lap early, up to that share of a life."""

_ALLOWANCE = 1.5
"""An area rests no longer than is safe if visits last this many times as long as they should."""


def set_hours(
    search: SearchState, site: Site, state: FleetState, lap: float, trips: Floats
) -> None:
    """Writes what a building adds to the areas. Call it after `set_prices`.

    An area that is shut at the horizon goes on costing until a lap after it next opens, since
    others open with it. So the search serves it late enough in this window to last until then.
    """
    areas, planner = search.areas[: len(state.levels)], site.scenario.planner
    shares = [
        rest_share(planner, access.model, access.model.battery_at(robot, state.time))
        for robot, access in zip(state.robots, site.access, strict=True)
    ]
    able, lives = ~search.never[:, : len(areas)], areas["life"].copy()
    areas["rest"] = lives * np.dot(shares, able) / np.maximum(able.sum(axis=0), 1)
    margin = margin_of(planner)
    if planner.aim == LEAST_WORK:
        areas["life"] *= 1 - margin
    else:
        areas["life"] -= np.clip(_LAPS_EARLY * lap, margin * lives, _MOST_EARLY * lives)
    deadlines = areas["last"] + areas["life"]
    if state.timetable:
        _set_windows(search, site, state.timetable, state.time, lap, deadlines)
    rests = _latest_starts(site, deadlines, trips) - areas["last"]
    areas["rest"] = np.minimum(np.maximum(rests, LEAST_REST * areas["life"]), areas["rest"])


def _set_windows(
    search: SearchState, site: Site, timetable: Timetable, now: float, lap: float, deadlines: Floats
) -> None:
    """Writes the windows, and moves each deadline to the last time at which its area is open."""
    areas, horizon = search.areas[: len(deadlines)], search.settings["horizon"].item()
    work = np.max([one.longest_work for one in set(site.access)], axis=0).tolist()
    lasts, lives, rests = (areas[name].tolist() for name in ("last", "life", "rest"))
    rows: dict[tuple[str, ...], list[tuple[float, float]]] = {}
    for area in timetable.limited:
        if (hours := site.scenario.areas[area].hours) not in rows:
            found = timetable.coming(area, now, WINDOWS)
            rows[hours] = [(opens + ON_TIME - now, closes - now) for opens, closes in found]
            rows[hours] += [(np.inf, np.inf)] * (WINDOWS - len(found))
        search.windows[area] = rows[hours]
        opening = timetable.earliest_start(area, now + horizon, work[area])
        shut_for = opening - now - horizon
        areas["shut_for"][area] = min(shut_for + lap * (shut_for > 0), lives[area] + horizon)
        deadline = now + lasts[area] + lives[area] - lap / 2
        last_chance = timetable.latest_end(area, deadline, work[area]) - now
        least, deadlines[area] = lives[area] * LEAST_REST, max(last_chance, 0.0)
        areas["rest"][area] = min(rests[area], max(last_chance - lasts[area] - lap, least))


def _latest_starts(site: Site, deadlines: Floats, trips: Floats) -> Floats:
    """Returns when each area's work must be free to begin, if the robots take areas by deadline.

    `trips` holds the usual metres to each area. Only those that can serve an area share its work.
    """
    order, latest = deadlines.argsort(kind="stable"), deadlines.copy()
    kinds = {one.can_serve.tobytes(): one.can_serve for one in site.access if one.can_serve.any()}
    for serves in kinds.values():
        own, peers = order[serves[order]], [a for a in site.access if (a.can_serve & serves).any()]
        model = peers[0].model
        work, duty = peers[0].longest_work[own], 1 + model.drain / model.charge_rate
        busy = (model.travel_time(trips[own]) + work).cumsum() * _ALLOWANCE * duty / len(peers)
        ends = np.minimum.accumulate((deadlines[own] - busy)[::-1])[::-1] + busy
        latest[own] = np.minimum(latest[own], ends - _ALLOWANCE * work)
    return latest
