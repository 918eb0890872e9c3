"""The compiled entry to the search."""

import math
from collections.abc import Callable
from pathlib import Path

from mr_star.compiling import digest_of, entry_point, kernel
from mr_star.model.types import Ints
from mr_star.planning.lookahead.board import NONE, ROW, Board
from mr_star.planning.lookahead.moves import add, begin, below, chance, propose
from mr_star.planning.lookahead.scoring import adopt_drafts, area_cost, score_drafts
from mr_star.planning.lookahead.timing import time_draft

_MOVE_WORK = 3
"""What drawing a move costs, in stops timed."""


@kernel
def _load(board: Board) -> None:
    """Times and scores every route afresh."""
    for place in range(len(board.areas)):
        area = board.areas[place]
        area.first, area.first_draft = NONE, NONE
        area.cost = area_cost(board, place)
    for robot in range(len(board.robots)):
        begin(board, 0, robot, 1)
        for k in range(1, board.robots[robot].count):
            add(board, board.stops[robot * ROW + k].place)
        board.robots[robot].timed = 1
        time_draft(board, 0)
        score_drafts(board)
        adopt_drafts(board)


@kernel
def _anneal(board: Board, team: Ints, work: int, hot: float, cold: float) -> float:
    settings, total = board.settings[0], 0.0
    settings.work = 0
    while settings.work < work:
        settings.work += _MOVE_WORK
        if not propose(board, team[below(board, len(team))]):
            continue
        for side in range(settings.drafts):
            time_draft(board, side)
        change = score_drafts(board)
        heat = hot + (cold - hot) * min(settings.work / work, 1.0)
        if change <= 0 or (change < 10 * heat and chance(board) < math.exp(-change / heat)):
            adopt_drafts(board)
            total += change
    return total


def _entry(digest: int) -> Callable[[Board, Ints, int, float, float], float]:
    def anneal(board: Board, team: Ints, work: int, hot: float, cold: float) -> float:
        if len(team):
            return _anneal(board, team, work, hot, cold)
        _load(board)
        return 0.0 * digest  # naming the digest puts it in the cache's key

    return entry_point(anneal)


anneal = _entry(digest_of(Path(__file__).parent))
"""Changes the routes of `team` for so much `work`, as the heat falls from `hot` to `cold`.

Returns the change in cost. With no team it takes in routes and figures that Python has written.
"""
