"""Holds the compiled entry point of the search."""

from collections.abc import Callable

from mr_star.compiling import entry_point, kernel
from mr_star.model.types import Ints
from mr_star.policies.kernels import accepts, below, digest_of_search
from mr_star.policies.lookahead.moves import add, begin, propose
from mr_star.policies.lookahead.scoring import adopt_drafts, area_cost, score_drafts
from mr_star.policies.lookahead.state import NONE, ROW, SearchState
from mr_star.policies.lookahead.timing import time_draft

_MOVE_WORK = 3
"""Drawing a move counts as much work as timing this many stops."""


@kernel
def _load(search: SearchState) -> None:
    """Times and scores every route afresh."""
    for place in range(len(search.areas)):
        area = search.areas[place]
        area.first, area.first_draft = NONE, NONE
        area.cost = area_cost(search, place)
    for robot in range(len(search.robots)):
        begin(search, 0, robot, 1)
        for k in range(1, search.robots[robot].count):
            add(search, search.stops[robot * ROW + k].place)
        search.robots[robot].timed = 1
        time_draft(search, 0)
        score_drafts(search)
        adopt_drafts(search)


@kernel
def _anneal(search: SearchState, team: Ints, work: int, hot: float, cold: float) -> float:
    settings, total = search.settings[0], 0.0
    settings.work = 0
    while settings.work < work:
        settings.work += _MOVE_WORK
        if not propose(search, team[below(search, len(team))]):
            continue
        for side in range(settings.drafts):
            time_draft(search, side)
        change = score_drafts(search)
        temperature = hot + (cold - hot) * min(settings.work / work, 1.0)
        if accepts(search, change, temperature):
            adopt_drafts(search)
            total += change
    return total


def _entry(digest: int) -> Callable[[SearchState, Ints, int, float, float], float]:
    def anneal(search: SearchState, team: Ints, work: int, hot: float, cold: float) -> float:
        if len(team):
            return _anneal(search, team, work, hot, cold)
        _load(search)
        return 0.0 * digest  # naming the digest puts it in the cache's key

    return entry_point(anneal)


anneal = _entry(digest_of_search(__file__, "moves", "scoring", "state", "timing"))
"""Anneals the routes of `team` for `work` timed stops, as it cools from `hot` to `cold`.

Returns the change in cost. With no team, it only loads the routes that Python has written.
"""
