"""Scores a change of routes. Only the areas whose visits move are scored again."""

from mr_star.compiling import kernel
from mr_star.policies.lookahead.state import NONE, ROW, SearchState
from mr_star.policies.lookahead.timing import draft_row


@kernel
def gap_cost(search: SearchState, place: int, start: float, end: float) -> float:
    """Returns the cost of the loss and the critical spell between two restorations of an area."""
    area, settings, seconds = search.areas[place], search.settings[0], end - start
    decay, critical = area.rate * seconds, max(seconds - area.life, 0.0)
    # Within 8% of the integral of (1 - exp(-x))², and far cheaper.
    loss = decay * decay * decay / (3 + decay * (2 + decay))
    # A later plan cannot make up for a window that this one lets close.
    fading = 0.0 if area.has_hours else settings.fading * (end - 0.5 * critical)
    spell = critical * critical * area.spell_price
    cost: float = area.loss_price * loss + critical * area.critical_price * (
        1 + spell * spell - fading
    )
    return cost


@kernel
def area_cost(search: SearchState, place: int) -> float:
    """Returns the cost of an area, with the drafts' visits in place of those that they replace."""
    stops, settings, area = search.stops, search.settings[0], search.areas[place]
    kept, drafted = area.first, area.first_draft
    last, cost = area.last, 0.0
    while True:
        while kept != NONE and _is_replaced(search, kept):
            kept = stops[kept].next
        if drafted != NONE and (kept == NONE or stops[drafted].done < stops[kept].done):
            stop = stops[drafted]
            drafted = stop.next
        elif kept != NONE:
            stop = stops[kept]
            kept = stop.next
        else:
            return cost + gap_cost(search, place, last, max(settings.horizon + area.shut_for, last))
        # No robot may set off for an area that another is serving, so such a visit is wasted.
        if stop.depart >= last:
            cost += gap_cost(search, place, last, stop.done)
            last = stop.done


@kernel
def score_drafts(search: SearchState) -> float:
    """Returns how much more the timed drafts cost than the routes that they would replace."""
    stops, settings = search.stops, search.settings[0]
    settings.stamp += 1
    settings.touched = 0
    change = 0.0
    for side in range(settings.drafts):
        draft = search.drafts[side]
        own, row, timed = (
            draft.robot * ROW,
            draft_row(search, side),
            search.robots[draft.robot].timed,
        )
        for node in range(own + draft.start, own + timed):
            if _counts(search, node):
                _touch(search, stops[node].place)
        for node in range(row + draft.timed - 1, row + draft.start - 1, -1):
            if _counts(search, node):
                area = search.areas[stops[node].place]
                _touch(search, stops[node].place)
                area.first_draft = _linked(search, area.first_draft, node)
        last = (row if draft.timed > draft.start else own) + draft.timed - 1
        change += settings.work_price * (stops[last].worked - stops[own + timed - 1].worked)
        change += settings.late_price * (draft.late - search.robots[draft.robot].late)
    for k in range(settings.touched):
        area = search.areas[search.touched[k]]
        area.draft_cost = area_cost(search, search.touched[k])
        change += area.draft_cost - area.cost
    return change


@kernel
def adopt_drafts(search: SearchState) -> None:
    """Makes the scored drafts the robots' routes."""
    stops, settings = search.stops, search.settings[0]
    for k in range(settings.touched):
        area = search.areas[search.touched[k]]
        node, area.first, area.cost = area.first, NONE, area.draft_cost
        while node != NONE:
            following = stops[node].next
            if not _is_replaced(search, node):
                area.first = _linked(search, area.first, node)
            node = following
    for side in range(settings.drafts):
        draft = search.drafts[side]
        robot, own, row = search.robots[draft.robot], draft.robot * ROW, draft_row(search, side)
        robot.count, robot.timed, robot.late = draft.count, draft.timed, draft.late
        for k in range(draft.start, draft.count):
            stops[own + k] = stops[row + k]
            if k < draft.timed and _counts(search, own + k):
                area = search.areas[stops[own + k].place]
                area.first = _linked(search, area.first, own + k)


@kernel
def _counts(search: SearchState, node: int) -> bool:
    stop, settings = search.stops[node], search.settings[0]
    return bool(stop.place < settings.area_count and stop.done < settings.horizon)


@kernel
def _is_replaced(search: SearchState, node: int) -> bool:
    robot, position = node // ROW, node % ROW
    first, last = search.drafts[0], search.drafts[search.settings[0].drafts - 1]
    return bool(
        ((robot == first.robot) & (position >= first.start))
        | ((robot == last.robot) & (position >= last.start))
    )


@kernel
def _touch(search: SearchState, place: int) -> None:
    area, settings = search.areas[place], search.settings[0]
    if area.stamp != settings.stamp:
        area.stamp, area.first_draft = settings.stamp, NONE
        search.touched[settings.touched] = place
        settings.touched += 1


@kernel
def _linked(search: SearchState, first: int, node: int) -> int:
    """Puts a visit into a list that is in order of time. Returns the list's new head."""
    stops = search.stops
    if first == NONE or stops[node].done < stops[first].done:
        stops[node].next = first
        return node
    before = first
    while stops[before].next != NONE and stops[stops[before].next].done <= stops[node].done:
        before = stops[before].next
    stops[node].next, stops[before].next = stops[before].next, node
    return first
