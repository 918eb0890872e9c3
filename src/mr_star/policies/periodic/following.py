"""Keeps robots on their itineraries, and turns those into assignments."""

import math
from collections.abc import Mapping
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mr_star.model.events import Assignment
from mr_star.model.state import FleetState
from mr_star.model.types import Bools, Floats, Ints
from mr_star.policies.charge_schedule import NEARLY_FULL
from mr_star.policies.interface import Plan
from mr_star.policies.periodic.itinerary import Free, Itinerary, Stops, last_restored
from mr_star.policies.periodic.problem import CHARGE, Fleet

_STOPS_SENT, _MOST_CUT, _MOST_LEASE = 6, 4, 600.0
_LEAD = 0.25
"""A robot may be ahead of the last of its group by this share of the group's time to spare."""
_UNEVEN = 1.35
"""Uneven trips alone can make a gap this many times as long, and no repair helps with that."""
_WAIT = 2.0
"""A route ends before a planned wait of these seconds."""

_Route = tuple[tuple[int, ...], float]
"""Some stops, and when to arrive at the first."""


class _Ahead(NamedTuple):
    """A robot's coming stops, by how much it is late for them, and when it could be done."""

    free: Free
    stops: Stops
    lag: float
    soonest: Floats

    @property
    def done(self) -> Floats:
        done: Floats = np.maximum(self.stops["done"], self.soonest)
        return done


class Following:
    """Call `plan` with each state. `lateness` then sums the critical time that upsets will cause.

    If it `adapts`, robots wait for one of their group that is late, so far as their own areas can
    bear that. With a share `keep`, a visit is left out if the next comes within it of a life.
    """

    def __init__(
        self,
        fleet: Fleet,
        itineraries: Mapping[int, Itinerary],
        *,
        adapts: bool,
        keep: float | None = None,
    ) -> None:
        self._fleet, self._site, self._adapts, self._keep = fleet, fleet.site, adapts, keep
        self._itineraries = itineraries
        self._groups: dict[int, list[int]] = {}
        for robot, itinerary in itineraries.items():
            self._groups.setdefault(id(itinerary.slot.lap), []).append(robot)
        laps = [itineraries[robots[0]].slot.lap for robots in self._groups.values()]
        self._gaps = np.sum([lap.gaps for lap in laps], axis=0)
        self._headway = min(lap.headway for lap in laps)
        self._owners = np.array([access.can_serve for access in self._site.access]).argmax(axis=0)
        self._sent: dict[int, tuple[int, list[int]]] = {}
        self._seen: list[object] = []
        self._renew = self._fallback = -math.inf
        self._plan = Plan(())
        self.lateness = 0.0

    def plan(self, state: FleetState) -> Plan:
        """Returns the routes, which are the same object until a robot has news."""
        seen: list[object] = [
            (one.activity, one.place, one.restored_at, one.stops_taken, one.set_aside)
            for one in state.robots
        ]
        if seen == self._seen and state.time < self._renew:
            return self._plan
        ahead = {robot: self._ahead(robot, state) for robot in self.left(state)}
        last = last_restored(state, [one.free for one in ahead.values()])
        lives = self._fleet.lives(state)
        wanted, firsts = self._choose_visits(ahead, state, last, lives)
        for status in state.robots:
            if status.serving is not None:
                self._owners[status.place] = status.robot
        # Waiting for others may use half of the time that an area has to spare.
        limits = last + (self._gaps + np.maximum(lives, self._gaps)) / 2
        if self._keep is not None:
            limits = last + np.maximum(self._keep * lives, self._gaps)
        slips, routes = self._slips(ahead, lives), {}
        for robot, own in ahead.items():
            stops, taken = own.stops[firsts[robot]], state.robots[robot].stops_taken
            spare = float((limits[stops["place"]] - stops["done"]).min(initial=math.inf))
            route, arrive_at = self._route(own, wanted[robot], taken, state.time)
            # A lap that is slowed lets a robot go early, for an area that cannot wait.
            arrive_at += min(max(spare, 0.0) if self._keep is None else spare, slips[robot])
            routes[robot] = route, max(arrive_at, 0.0) * bool(route)
        self._catch_up(ahead)
        self._seen = seen
        self._assign(routes, state)
        return self._plan

    def _assign(self, routes: Mapping[int, _Route], state: FleetState) -> None:
        """Makes the plan. The lease is renewed seldom, so that a quiet fleet is sent nothing."""
        lease = min(max(self._headway, 4 * self._site.planning_period), _MOST_LEASE)
        if state.time >= self._fallback - lease / 2:
            self._fallback = state.time + lease
        self._renew = state.time + min(lease, self._headway) / 4
        order = self._owners.argsort(kind="stable")
        ends, work = self._owners[order].searchsorted(np.arange(len(state.robots) + 1)), []
        for robot, status in enumerate(state.robots):
            areas = tuple(order[ends[robot] : ends[robot + 1]].tolist())
            route, arrive_at = routes.get(robot, ((), 0.0))
            work.append(
                Assignment(
                    home=areas,
                    areas=areas,
                    route=route,
                    route_start=status.stops_taken,
                    fallback=self._fallback,
                    timed=True,
                    arrive_at=arrive_at,
                )
            )
        if tuple(work) != self._plan.assignments:
            self._plan = Plan(tuple(work))

    def left(self, state: FleetState) -> Mapping[int, Itinerary]:
        """Returns the itineraries, less the stops that the robots have taken."""
        for robot, (start, sent) in self._sent.items():
            if (taken := min(state.robots[robot].stops_taken - start, len(sent))) > 0:
                self._itineraries[robot].drop(sent[taken - 1] + 1)
        self._sent = {}
        return self._itineraries

    def _ahead(self, robot: int, state: FleetState) -> _Ahead:
        itinerary, free = self._itineraries[robot], Free.of(self._site, state, robot)
        if self._is_needless_charge(free, itinerary, state):
            itinerary.drop(1)
        if self._adapts:
            self._cut_trip_short(free, itinerary, state)
        first, headway = itinerary.stops[0], itinerary.slot.lap.headway
        lag = free.time + free.driving(self._site, int(first["place"])) - float(first["arrive"])
        since = max(state.time - max(lag, 0.0), itinerary.joins_at - headway / 2)
        stops = itinerary.until(since + 2 * headway)
        unhindered = first["done"] + lag + stops["took"].cumsum() - first["took"]
        return _Ahead(free, stops, lag, unhindered)

    def _cut_trip_short(self, free: Free, itinerary: Itinerary, state: FleetState) -> None:
        """Leaves out the last stops before a charge if the battery rule would refuse them.

        The robot then keeps its times. If it charged and came back, all its areas would wait.
        """
        stops = itinerary.until(state.time + itinerary.slot.lap.headway)[: _MOST_CUT + 1]
        if CHARGE in (places := stops["place"].tolist()) and free.battery < NEARLY_FULL:
            refused = takewhile(lambda at: not free.can_serve(self._site, at), places)
            itinerary.drop(len(list(refused)))

    def _is_needless_charge(self, free: Free, itinerary: Itinerary, state: FleetState) -> bool:
        """Returns whether the next stop tops up a battery that could as well be filled later."""
        if itinerary.stops["place"][0] != CHARGE or free.battery < NEARLY_FULL:
            return False
        after, lap = itinerary.until(float(itinerary.stops["done"][0]))[1], itinerary.slot.lap
        if after["place"] == CHARGE or after["done"] <= itinerary.joins_at:
            return False
        left = free.battery - free.model.drain * free.driving(self._site, int(after["place"]))
        spare = (self._fleet.lives(state) - lap.gaps)[lap.gaps > 0].min()
        short = lap.stops["battery"][lap.walk.places == after["place"]].max() - left
        needs = (lap.stops["battery"] - lap.stops["spare"])[lap.walk.places == after["place"]]
        return bool(left >= needs.max() and short / free.model.charge_rate <= spare / 2)

    def _choose_visits(
        self, ahead: Mapping[int, _Ahead], state: FleetState, last: Floats, lives: Floats
    ) -> tuple[dict[int, Bools], dict[int, Bools]]:
        """Returns the stops that each robot is to make, and those that are an area's next visit."""
        places = np.concatenate([one.stops["place"] for one in ahead.values()])
        times = np.concatenate([one.done for one in ahead.values()])
        counts = [len(one.stops) for one in ahead.values()]
        robots = np.repeat(list(ahead), counts)
        wanted = np.ones(len(places), bool)
        for status in state.robots:
            if status.set_aside:
                wanted &= (robots != status.robot) | ~np.isin(places, status.set_aside)
        order = np.flatnonzero(wanted & (places != CHARGE))
        order = order[times[order].argsort(kind="stable")]
        if self._keep is not None:
            needless = _needless(places[order], times[order], last + self._keep * lives, self._gaps)
            wanted[order[needless]], order = False, order[~needless]
        areas, index = np.unique(places[order], return_index=True)
        firsts, index = np.zeros(len(places), bool), order[index]
        firsts[index], self._owners[areas] = True, robots[index]
        deadlines = np.maximum(last + np.maximum(lives, _UNEVEN * self._gaps), state.time)
        if self._keep is not None:
            times = np.concatenate([one.soonest for one in ahead.values()])
        self.lateness = float((times[index] - deadlines[areas]).clip(min=0.0).sum())
        ends = np.cumsum(counts).tolist()
        parts = [slice(end - count, end) for end, count in zip(ends, counts, strict=True)]
        return (
            {robot: wanted[part] for robot, part in zip(ahead, parts, strict=True)},
            {robot: firsts[part] for robot, part in zip(ahead, parts, strict=True)},
        )

    def _slips(self, ahead: Mapping[int, _Ahead], lives: Floats) -> dict[int, float]:
        """Returns how late each robot would have to be to keep its distance from the others."""
        slips = dict.fromkeys(ahead, 0.0)
        for robots in self._groups.values() if self._adapts else ():
            gaps = self._itineraries[robots[0]].slot.lap.gaps
            lead = _LEAD * max(float((lives - gaps)[gaps > 0].min()), 0.0)
            slips.update(dict.fromkeys(robots, max(max(ahead[r].lag for r in robots) - lead, 0.0)))
        return slips

    def _route(self, own: _Ahead, wanted: Bools, taken: int, now: float) -> _Route:
        """Returns a route up to a wait or to another robot's area, and when to begin it."""
        robot, stops = own.free.robot, own.stops
        itinerary, nearest = self._itineraries[robot], self._site.access[robot].paths.nearest
        soon = stops["done"].searchsorted(now + itinerary.slot.lap.headway)
        indices = np.flatnonzero(wanted)[:_STOPS_SENT].tolist()
        passed = min(indices[0] if indices else len(stops) - 1, int(soon))
        route, sent, here, done = [], [], own.free.place, math.inf
        for index in indices:
            place, _, end, took, _ = stops[index].item()
            if end - took > done + _WAIT or (place != CHARGE and self._owners[place] != robot):
                break
            route.append(here := nearest.item(here) if place == CHARGE else place)
            sent.append(index - passed)
            done = end
        arrive_at = float(stops["arrive"][indices[0]]) if route else 0.0
        itinerary.drop(passed)
        self._sent[robot] = taken, sent
        return tuple(route), arrive_at

    def _catch_up(self, ahead: Mapping[int, _Ahead]) -> None:
        """Moves a group's times on when all its robots are late."""
        for robots in self._groups.values():
            if (lag := min(ahead[robot].lag for robot in robots)) > _WAIT:
                for robot in robots:
                    self._itineraries[robot].delay(lag)


def _needless(places: Ints, times: Floats, limits: Floats, gaps: Floats) -> Bools:
    """Marks the visits, which are in order of time, after which another comes soon enough."""
    latest = np.full(len(limits), -math.inf)
    in_time = times <= limits[places]
    latest[places[in_time]] = times[in_time]
    needless: Bools = (times < latest[places]) | (times + gaps[places] <= limits[places])
    return needless
