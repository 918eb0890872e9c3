"""Chooses when each lap of a patrol begins, and which robot takes which slot."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Floats, Ints
from mr_star.model.visits import charge_time, is_feasible
from mr_star.policies.periodic.itinerary import (
    Forecast,
    Free,
    Itinerary,
    Slot,
)
from mr_star.policies.periodic.patrol import Lap
from mr_star.policies.periodic.problem import CHARGE, Fleet

_WINDOW = 24
"""A robot looks at this many stops of a slot for the first that it can be on time for."""
_TRIES, _MOST_PAIRS = 40, 40_000
"""Each lap gets some tries at its start, within a limit on the pairs of robot and slot."""
_UPHEAVAL, _LITTLE = 1.5, 0.15
"""New slots must be better by a factor. A little late is by less than a share of a headway."""
_HASTE, _ROUNDING, _SPARE = 1e-3, 1e-6, 1.0


class _Option(NamedTuple):
    """The slots of a lap, and for each robot and slot the number and time of the stop to join."""

    slots: list[Slot]
    numbers: Ints
    times: Floats


class Joining:
    """Finds the itineraries with the least critical time. A robot with no slot gets none."""

    def __init__(self, fleet: Fleet, laps: Sequence[Lap], state: FleetState, seed: int) -> None:
        self._fleet, self._laps, self._now = fleet, laps, state.time
        self._chance = np.random.default_rng(seed)
        self._forecast, kinds = Forecast(fleet, state), {lap.walk.kind for lap in laps}
        self._ways = {kind: _Ways(fleet, kind, self._forecast.free) for kind in kinds}

    def best(self, present: Mapping[int, Itinerary] | None = None) -> dict[int, Itinerary]:
        """Returns new slots, unless the robots do nearly as well in their `present` ones."""
        fresh, kept = self._afresh(), self._carried_on(present or {})
        if not kept:
            return fresh
        until = max(self._settled(fresh), self._settled(kept))
        return kept if self._cost(kept, until) <= _UPHEAVAL * self._cost(fresh, until) else fresh

    def _settled(self, itineraries: Mapping[int, Itinerary]) -> float:
        joined = max(one.joins_at for one in itineraries.values())
        return joined + 2 * max(lap.headway for lap in self._laps)

    def _carried_on(self, present: Mapping[int, Itinerary]) -> dict[int, Itinerary]:
        """Keeps each robot in its slot, if the walks are the same.

        A group waits for those that are a little late. One that is far behind rejoins further on.
        """
        site, free, itineraries = self._fleet.site, self._forecast.free, {}
        for lap in self._laps:
            own = {r: one for r, one in present.items() if one.slot.lap.is_like(lap)}
            if len(own) != lap.walk.robots:
                return {}
            robots = sorted(own, key=lambda robot: own[robot].slot.start)
            slots = [Slot(lap, turn * lap.headway) for turn in range(len(robots))]
            ahead = [own[r].resumed(site, free[r], s) for r, s in zip(robots, slots, strict=True)]
            lags = np.array([one.lateness for one in ahead])
            start = lags[lags <= np.sort(lags)[(len(lags) - 1) // 2] + _LITTLE * lap.headway].max()
            ways = self._ways[lap.walk.kind]
            for robot, one, lag in zip(robots, ahead, lags, strict=True):
                one.delay(float(start), with_bridge=False)
                itineraries[robot] = one
                if lag > start:
                    row = self._fleet.members[lap.walk.kind].index(robot)
                    number = int(ways.earliest([one.slot])[0][row, 0])
                    itineraries[robot] = Itinerary(site, free[robot], one.slot, number)
        return itineraries

    def _afresh(self) -> dict[int, Itinerary]:
        """Moves the start of one lap at a time, and keeps each change that helps."""
        laps, robots = self._laps, len(self._forecast.free)
        options = [self._option(lap, self._ways[lap.walk.kind].nearest(lap)) for lap in laps]
        best = self._matched(options)
        until = self._settled(best)
        least = self._cost(best, until)
        for turn in range(min(_TRIES * len(laps), _MOST_PAIRS // robots**2 + 4 * len(laps))):
            index = turn % len(laps)
            ways = self._ways[laps[index].walk.kind]
            row = int(self._chance.integers(len(ways.free)))
            wait = self._chance.uniform(0, laps[index].headway) * (self._chance.random() < 0.6)
            changed = options.copy()
            changed[index] = self._option(laps[index], row, wait)
            found = self._matched(changed)
            if (cost := self._cost(found, until)) < least:
                options, best, least = changed, found, cost
        return best

    def _cost(self, itineraries: dict[int, Itinerary], until: float) -> float:
        """Returns the critical seconds, and a little for the time until the robots have joined."""
        waits = sum(one.joins_at - self._now for one in itineraries.values())
        return self._forecast.critical(itineraries, until) + _HASTE * waits

    def _option(self, lap: Lap, row: int, wait: float = 0.0) -> _Option:
        ways = self._ways[lap.walk.kind]
        start = ways.start_for(lap, row) + wait
        slots = [Slot(lap, start + turn * lap.headway) for turn in range(lap.walk.robots)]
        return _Option(slots, *ways.earliest(slots))

    def _matched(self, options: Sequence[_Option]) -> dict[int, Itinerary]:
        """Gives out the slots by the Hungarian method, so that no robot joins very late."""
        itineraries = {}
        for kind, ways in self._ways.items():
            own = [option for option in options if option.slots[0].lap.walk.kind == kind]
            slots = [slot for option in own for slot in option.slots]
            numbers = np.hstack([option.numbers for option in own])
            times = np.hstack([option.times for option in own])
            for row, column in zip(*linear_sum_assignment((times - self._now) ** 2), strict=True):
                free, number = ways.free[row], int(numbers[row, column])
                itineraries[free.robot] = Itinerary(self._fleet.site, free, slots[column], number)
        return itineraries


class _Ways:
    """Holds when each robot of a kind could be at each area, at once or after a charge."""

    def __init__(self, fleet: Fleet, kind: int, everyone: Sequence[Free]) -> None:
        site, count = fleet.site, len(fleet.site.scenario.areas)
        self.free = [everyone[robot] for robot in fleet.members[kind]]
        rows = []
        for free in self.free:
            access, model = site.access[free.robot], free.model
            paths = access.paths
            driving = model.travel_time(paths.metres_from(free.place)[:count])
            back = model.travel_time(paths.to_nearest[:count])
            is_able = is_feasible(model, free.battery - _SPARE, driving + back, access.longest_work)
            left = np.where(is_able, free.battery - model.drain * driving, -FULL)
            away = free.driving(site, CHARGE)
            onward = model.travel_time(paths.metres_from(int(paths.nearest[free.place]))[:count])
            charged = free.time + away + charge_time(model, free.battery, away) + onward
            rows.append((free.time + driving, left, charged))
        self._direct, self._left, self._charged = np.array(rows).swapaxes(0, 1)

    def nearest(self, lap: Lap) -> int:
        """Returns the row of the robot that could be on a walk soonest."""
        places = lap.walk.places
        return int(self._direct[:, places[places != CHARGE]].min(axis=1).argmin())

    def start_for(self, lap: Lap, row: int) -> float:
        """Returns a start at which a robot is just on time for the next stop, or the nearest."""
        places = lap.walk.places
        arrivals = np.where(places == CHARGE, np.inf, self._direct[row, places])
        at = int(arrivals.argmin())
        if places[at] == self.free[row].place and places[(at + 1) % len(places)] != CHARGE:
            at = (at + 1) % len(places)
        return float(arrivals[at] - lap.stops["arrive"][at]) + _ROUNDING

    def earliest(self, slots: Sequence[Slot]) -> tuple[Ints, Floats]:
        """Returns the number and the time of each robot's first possible stop in each slot."""
        first, places = slots[0], slots[0].lap.walk.places
        areas, rows = places[places != CHARGE], np.arange(len(self.free))[:, None, None]
        shifts = np.array([slot.start - first.start for slot in slots])
        soonest, charged = self._direct[:, areas].min(axis=1), self._charged[:, areas]
        windows = [
            first.number(times[:, None] - shifts)[..., None] + np.arange(width)
            for times, width in (
                (soonest, _WINDOW),
                (charged.min(axis=1), _WINDOW),
                (charged.max(axis=1) + _ROUNDING, 2),  # one of which is always in reach
            )
        ]
        stops = first.stops(numbers := np.concatenate(windows, axis=2))
        place, arrive = stops["place"], stops["arrive"] + shifts[:, None]
        lasts = self._left[rows, place] >= stops["least"]
        ready = np.where(lasts, self._direct[rows, place], self._charged[rows, place])
        times = np.where((place != CHARGE) & (ready <= arrive), arrive, np.inf)
        best = times.argmin(axis=2)[..., None]
        return np.take_along_axis(numbers, best, 2)[..., 0], times.min(axis=2)
