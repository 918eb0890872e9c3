"""Gives the search the windows of a building's areas, and the time for which each rests."""

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.state import FleetState
from mr_star.policies.agenda import LEAST_REST, MARGIN, ON_TIME, rest_share
from mr_star.policies.charge_schedule import is_slow
from mr_star.policies.lookahead.state import WINDOWS, SearchState

_LAPS_EARLY, _MOST_EARLY = 0.25, 0.2
"""Queues upset a plan, so it aims to be this share of a lap early, up to that share of a life."""


def set_hours(search: SearchState, site: Site, state: FleetState, lap: float) -> None:
    """Writes what a building adds to the areas. Call it after `set_prices`.

    An area that is shut at the horizon goes on costing until a lap after it next opens, since
    others open with it. So the search serves it late enough in this window to last until then.
    """
    areas, horizon = search.areas[: len(state.levels)], search.settings["horizon"].item()
    shares = [
        rest_share(access.model.battery_at(robot, state.time))
        if is_slow(access.model)
        else LEAST_REST
        for robot, access in zip(state.robots, site.access, strict=True)
    ]
    able = ~search.never[:, : len(areas)]
    areas["rest"] = areas["life"] * np.dot(shares, able) / np.maximum(able.sum(axis=0), 1)
    areas["life"] -= np.clip(_LAPS_EARLY * lap, MARGIN * areas["life"], _MOST_EARLY * areas["life"])
    if (timetable := state.timetable) is None:
        return
    now, work = state.time, np.max([one.longest_work for one in set(site.access)], axis=0).tolist()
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
        least = lives[area] * LEAST_REST
        areas["rest"][area] = min(rests[area], max(last_chance - lasts[area] - lap, least))
