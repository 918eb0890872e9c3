"""Times a walk by the rules that a robot follows, and finds the gaps between restorations."""

import math

from mr_star.compiling import allow_in_kernels, kernel
from mr_star.model.types import FULL
from mr_star.model.visits import VISIT_SPACING, charge_needed, charge_time, travel_time
from mr_star.policies.periodic.problem import CHARGE, Problem
from mr_star.policies.periodic.state import NONE, PatrolSearch

_SPARE = 0.05
"""A walk keeps this percent more than the battery rule asks, for rounding."""
_LEAST, _MOST = 0.05, 20.0
"""A scaled ratio is kept between these, so that its power is a normal number."""
_LENGTH, _TOO_SLOW, _ROUNDING = 0.3, 8, 1e-9
"""The cost of work grows with these powers of a visit's length, and of a ratio that is too high."""

allow_in_kernels(travel_time, charge_needed, charge_time)


@kernel
def score_walk(problem: Problem, search: PatrolSearch, row: int) -> None:
    """Fills in a group's figures. Its cost is infinite if its robots cannot follow the walk."""
    group, settings, walk = search.groups[row], search.settings[0], search.walks[row]
    settings.work += group.count
    group.cost, group.worst = math.inf, math.inf
    period = _time_stops(problem, search, row)
    if period == math.inf:
        return
    headway, wait = period / group.robots, 0.0
    for at in range(group.count):
        if walk[at] != CHARGE:
            search.following[at], search.first[walk[at]] = search.first[walk[at]], at
    for at in range(group.count):
        area = walk[at]
        if area != CHARGE and search.first[area] == at:
            wait = max(wait, _find_gap(search, area, headway))
    # No robot may set off for an area that another is serving, which can hold the group up.
    lacking = group.short / problem.kinds[group.kind].drain if group.short else 0.0
    group.headway = headway + wait
    stretch = (group.headway + settings.penalty * lacking / group.robots) / headway
    cost = worst = 0.0
    for at in range(group.count):
        area = walk[at]
        if area != CHARGE and search.first[area] == at:
            search.gaps[area] *= stretch
            ratio = search.gaps[area] / problem.lives[area]
            power = min(max(ratio * settings.scale, _LEAST), _MOST)
            for _ in range(settings.squarings):
                power *= power
            cost, worst = cost + power, max(worst, ratio)
    group.cost, group.worst = cost, worst
    if settings.limit:
        group.cost = _goal_cost(problem, search, row, period)
    _forget_visits(search, row)


@kernel
def _forget_visits(search: PatrolSearch, row: int) -> None:
    for at in range(search.groups[row].count):
        if search.walks[row, at] != CHARGE:
            search.first[search.walks[row, at]] = NONE


@kernel
def _goal_cost(problem: Problem, search: PatrolSearch, row: int, period: float) -> float:
    """Returns the loss, or the visits a second if those that can wait are left out."""
    group, settings, walk = search.groups[row], search.settings[0], search.walks[row]
    slowing, total = max(settings.limit / group.worst, 1.0), 0.0
    for at in range(group.count):
        area = walk[at]
        if area == CHARGE or search.first[area] != at:
            continue
        if settings.is_least_work:
            times, other = 0, at
            while other != NONE:
                times, other = times + 1, search.following[other]
            usual = slowing * group.headway / times
            spare = settings.limit * problem.lives[area] - slowing * search.gaps[area]
            total += 1 / (usual * (1 + max(int(spare / usual + _ROUNDING), 0)))
        else:
            total += problem.losses[area] * search.cubes[area] / problem.lives[area] ** 2
    total *= (period / group.count) ** _LENGTH if settings.is_least_work else group.headway**2
    lacks = 1 + settings.penalty * group.short / FULL
    return float(total * lacks * max(group.worst / settings.limit, 1.0) ** _TOO_SLOW)


@kernel
def _time_stops(problem: Problem, search: PatrolSearch, row: int) -> float:
    """Returns the seconds of one lap, which begins as a robot leaves a charger."""
    group, walk = search.groups[row], search.walks[row]
    index, count = group.kind, group.count
    kind, at = problem.kinds[index], count - 1
    while kind.charges and at >= 0 and walk[at] != CHARGE:
        at -= 1
    if at < 0 or (count == 1 and walk[0] == CHARGE):
        return math.inf
    charged, here = walk[at] == CHARGE, walk[at]
    if charged:
        here = walk[at - 1 if at else count - 1]
    time, battery, lacks, group.short = 0.0, FULL, 0.0, 0.0
    for _ in range(count):
        at = at + 1 if at + 1 < count else 0
        area, stop = walk[at], search.stops[at]
        if area == CHARGE or charged:
            end = here if area == CHARGE else area
            metres = problem.charger_metres[index, problem.charger[index, here], end]
        else:
            metres = problem.metres[kind.table, here, area]
        driving = travel_time(kind, metres)
        stop.arrive, stop.battery = time + driving, battery - kind.drain * driving
        charged = area == CHARGE
        if charged:
            stop.took = driving + charge_time(kind, battery, driving)
            group.short += lacks
            battery, lacks = FULL, 0.0
        elif problem.never[index, area]:
            return math.inf
        else:
            work = problem.work[index, area]
            stop.took, here = max(driving + work, VISIT_SPACING), area
            if kind.charges:
                back = problem.charger_metres[index, problem.charger[index, area], area]
                needed = charge_needed(kind, driving + travel_time(kind, back), work)
                stop.spare = battery - min(max(needed, kind.reserve) + _SPARE, FULL)
                lacks = max(lacks, -stop.spare)
                battery -= kind.drain * (driving + work)
        time += stop.took
        stop.done = time
    return time


@kernel
def _find_gap(search: PatrolSearch, area: int, headway: float) -> float:
    """Sets an area's longest gap. Returns by how much a visit to it overlaps the one before."""
    stops, first = search.stops, search.first[area]
    if search.following[first] == NONE:
        search.gaps[area], search.cubes[area] = headway, 1.0
        return float(stops[first].took - headway)
    at = first
    while at != NONE:
        stops[at].phase = stops[at].done - headway * int(stops[at].done / headway)
        at = search.following[at]
    longest, overlap, cubes, at = 0.0, 0.0, 0.0, first
    while at != NONE:
        gap, other = headway, first
        while other != NONE:
            since = stops[at].phase - stops[other].phase
            if since < 0 or (since == 0 and other >= at):
                since += headway
            gap, other = min(gap, since), search.following[other]
        longest, overlap = max(longest, gap), max(overlap, stops[at].took - gap)
        cubes, at = cubes + gap * gap * gap, search.following[at]
    search.gaps[area], search.cubes[area] = longest, cubes / headway**3
    return overlap
