"""Holds the compiled entry point of the search for a patrol."""

import math
from collections.abc import Callable

from mr_star.compiling import entry_point, kernel
from mr_star.policies.kernels import accepts, digest_of_search
from mr_star.policies.periodic.moves import propose
from mr_star.policies.periodic.problem import CHARGE, Problem
from mr_star.policies.periodic.state import Groups, PatrolSearch
from mr_star.policies.periodic.timing import score_walk

_MOVE_WORK = 4
"""Drawing a move counts as much work as timing this many stops."""
_OTHERS = 0.02
"""The mean of the groups' worst ratios counts this much beside the worst of all."""


@kernel
def _copy_group(source: Groups, row: int, target: Groups, to: int) -> None:
    target.groups[to] = source.groups[row]
    for at in range(source.groups[row].count):
        target.walks[to, at] = source.walks[row, at]


@kernel
def _keep_if_best(search: PatrolSearch) -> None:
    settings, worst, total, cost = search.settings[0], 0.0, 0.0, 0.0
    for row in range(settings.groups):
        group = search.groups[row]
        worst, total = max(worst, math.inf if group.short else group.worst), total + group.worst
        cost += group.cost
    score = worst + _OTHERS * total / settings.groups
    if settings.limit:
        score = cost if worst <= settings.limit else math.inf
    if score < settings.best:
        settings.best = score
        for row in range(settings.groups):
            _copy_group(Groups(search.groups, search.walks), row, search.best, row)


@kernel
def _try_move(problem: Problem, search: PatrolSearch, temperature: float) -> None:
    groups, walks, settings = search.groups, search.walks, search.settings[0]
    first, before, after, stops = len(groups) - 2, 0.0, 0.0, 0
    for row in range(first, first + settings.drafts):
        draft = groups[row]
        if draft.count == walks.shape[1]:  # it may have lost a stop
            return
        draft.count -= draft.count > 1 and walks[row, 0] == walks[row, draft.count - 1]
        score_walk(problem, search, row)
        before, after = before + groups[draft.replaces].cost, after + draft.cost
        stops += draft.count
    if accepts(search, math.log(after / before) * stops / (1 << settings.squarings), temperature):
        present = Groups(groups, walks)
        for row in range(first, first + settings.drafts):
            _copy_group(present, row, present, groups[row].replaces)
            for at in range(groups[row].count):
                if walks[row, at] != CHARGE:
                    search.group_of[walks[row, at]] = groups[row].replaces
        _keep_if_best(search)


def _entry(digest: int) -> Callable[[Problem, PatrolSearch, int, float, float], int]:
    def anneal(problem: Problem, search: PatrolSearch, work: int, hot: float, cold: float) -> int:
        settings = search.settings[0]
        for row in range(settings.groups):
            score_walk(problem, search, row)
        _keep_if_best(search)
        settings.work = 0
        while settings.work < work:
            settings.work += _MOVE_WORK
            if propose(problem, search):
                _try_move(problem, search, hot + (cold - hot) * settings.work / work)
        return digest  # naming the digest puts it in the cache's key

    return entry_point(anneal)


anneal = _entry(digest_of_search(__file__, "moves", "problem", "state", "timing"))
"""Scores the groups, and anneals them for `work` timed stops as it cools from `hot` to `cold`.

A temperature of 1 often lets a walk grow by the time of one stop.
"""
