"""Lists the stops that lie ahead of each robot of a patrol, with their times on the run's clock."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.maps.site import Site
from mr_star.model.decay import last_full
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Floats, Ints
from mr_star.model.visits import VISIT_SPACING, VisitModel, charge_time, is_feasible
from mr_star.policies.periodic.patrol import Lap
from mr_star.policies.periodic.problem import CHARGE, Fleet
from mr_star.policies.route_book import when_free

Stops = NDArray[Any]
STOPS = np.dtype([("place", "i8")] + [(n, "f8") for n in ("arrive", "done", "took", "least")])
"""`took` includes the trip, and `least` is the battery on arrival that the walk needs."""
_LACKING = 8.0
"""A robot that lacks up to this percent cuts its trip short, and does not charge first."""
_NEARLY, _A_LITTLE = 0.85, 0.2


class Slot(NamedTuple):
    """One robot's part in a lap. Stops are numbered on through the laps, from that at `start`."""

    lap: Lap
    start: float

    def number(self, arrival: Floats) -> Ints:
        """Returns the first stop at which the slot arrives at or after each time."""
        laps, within = np.divmod(arrival - self.start, self.lap.period)
        stops = self.lap.stops
        numbers: Ints = laps.astype(int) * len(stops) + stops["arrive"].searchsorted(within)
        return numbers

    def stops(self, numbers: Ints) -> Stops:
        """Returns the stops that have some numbers."""
        laps, within = np.divmod(numbers, len(self.lap.stops))
        own, stops = self.lap.stops[within], np.empty(numbers.shape, STOPS)
        stops["place"], stops["took"] = self.lap.walk.places[within], own["took"]
        stops["least"] = own["least"]
        for name in ("arrive", "done"):
            stops[name] = own[name] + self.start + laps * self.lap.period
        return stops


class Free(NamedTuple):
    """A robot as its present visit ends. `model` has the figures that it has learnt."""

    robot: int
    time: float
    place: int
    battery: float
    model: VisitModel

    @classmethod
    def of(cls, site: Site, state: FleetState, robot: int) -> "Free":
        """Returns it for a robot of a fleet."""
        status, access = state.robots[robot], site.access[robot]
        seconds, battery = when_free(status, access, state)
        model = access.model.learnt(status.speed, status.drain)
        return cls(robot, state.time + seconds, status.place, battery, model)

    def driving(self, site: Site, place: int) -> float:
        """Returns the seconds to an area, or to a charger."""
        paths = site.access[self.robot].paths
        metres = paths.to_nearest if place == CHARGE else paths.metres_from(self.place)
        return self.model.travel_time(metres.item(self.place if place == CHARGE else place))

    def can_serve(self, site: Site, place: int) -> bool:
        """Returns whether the battery rule allows a visit, as it does any charge."""
        if place == CHARGE:
            return True
        back = self.model.travel_time(site.access[self.robot].paths.to_nearest.item(place))
        driving = self.driving(site, place) + back
        return bool(is_feasible(self.model, self.battery, driving, self._work(site, place)))

    def after(self, site: Site, place: int) -> "Free":
        """Returns the robot after a visit to a charger, or to an area that is at its threshold."""
        access, model, driving = site.access[self.robot], self.model, self.driving(site, place)
        if place == CHARGE:
            done = self.time + driving + charge_time(model, self.battery, driving)
            return Free(self.robot, done, access.paths.nearest.item(self.place), FULL, model)
        took = driving + self._work(site, place)
        battery = self.battery - model.drain * took
        return Free(self.robot, self.time + max(took, VISIT_SPACING), place, battery, model)

    def _work(self, site: Site, area: int) -> float:
        shortfall = FULL - site.scenario.thresholds.item(area)
        service: float = site.access[self.robot].service_times.item(area)
        return service + float(shortfall) / self.model.restore_rate


class Itinerary:
    """A robot makes the visits of a `bridge`, and then keeps its slot from the stop `number`.

    If it would have less battery than the slot needs there, it charges first, but one that
    `is_under_way` needs only about enough. `stops` are those that are left, and `lateness`
    is by how much it would miss the time of that first stop in the slot.
    """

    def __init__(
        self,
        site: Site,
        free: Free,
        slot: Slot,
        number: int,
        bridge: Sequence[int] = (),
        *,
        is_under_way: bool = False,
    ) -> None:
        self.slot, self._next, rows = slot, number + 1, []
        first, own = slot.stops(np.array([number])), slot.lap.stops[number % len(slot.lap.stops)]
        target, least = int(first["place"][0]), float(own["least"])
        if is_under_way:
            least = min(least, float(own["battery"] - own["spare"]) - _LACKING)

        def visit(before: Free, place: int) -> Free:
            after, arrive = before.after(site, place), before.time + before.driving(site, place)
            rows.append((place, arrive, after.time, after.time - before.time, 0.0))
            return after

        for place in bridge:
            free = visit(free, place)
        if (
            target != CHARGE
            and free.battery - free.model.drain * free.driving(site, target) < least
        ):
            free = visit(free, CHARGE)
        self.stops: Stops = np.concatenate([np.array(rows, STOPS), first])
        self.lateness = free.time + free.driving(site, target) - float(first["arrive"][0])
        self.joins_at = float(first["done"][0])

    def resumed(self, site: Site, free: Free, slot: Slot) -> "Itinerary":
        """Returns the stops that are left, timed afresh in a slot of the same walk."""
        at = int(self.stops["done"].searchsorted(self.joins_at))
        bridge = self.stops["place"][:at].tolist()
        return Itinerary(site, free, slot, self.number_of(at), bridge, is_under_way=True)

    def until(self, time: float) -> Stops:
        """Returns the stops that are done by a time, and one more."""
        if self.stops["done"][-1] <= time or len(self.stops) < 2:
            end = int(self.slot.number(np.array(time + self.slot.lap.headway))) + 2
            numbers = np.arange(self._next, max(end, self._next + 2))
            self.stops = np.concatenate([self.stops, self.slot.stops(numbers)])
            self._next += len(numbers)
        return self.stops[: self.stops["done"].searchsorted(time, "right") + 1]

    def number_of(self, index: int) -> int:
        """Returns the slot's number for one of `stops` that comes after the bridge."""
        return self._next - len(self.stops) + index

    def drop(self, count: int) -> None:
        """Forgets the first stops."""
        while len(self.stops) <= count:
            self.until(float(self.stops["done"][-1]))
        self.stops = self.stops[count:]

    def delay(self, seconds: float, *, with_bridge: bool = True) -> None:
        """Makes the slot later."""
        stops = self.stops if with_bridge else self.stops[-1:]
        self.slot = self.slot._replace(start=self.slot.start + seconds)
        stops["arrive"] += seconds
        stops["done"] += seconds
        self.joins_at += seconds


def last_restored(state: FleetState, free: Sequence[Free]) -> Floats:
    """Returns when each area was last at 100, or will be by a visit under way."""
    last = state.time + last_full(state.levels, state.rates)
    for robot in free:
        if state.robots[robot.robot].serving is not None:
            last[robot.place] = robot.time
    return last


class Forecast:
    """Works out what itineraries would give from a state. `free` holds each robot of the fleet."""

    def __init__(self, fleet: Fleet, state: FleetState) -> None:
        self.free = [Free.of(fleet.site, state, robot) for robot in range(len(state.robots))]
        self._last, self._lives = last_restored(state, self.free), fleet.lives(state)
        self._now, self._weights = state.time, fleet.site.scenario.weights

    def critical(self, itineraries: Mapping[int, Itinerary], until: float) -> float:
        """Returns the weighted critical seconds up to a time, if the robots keep to their times.

        Trips may be slow, so seconds that are nearly critical count a little.
        """
        stops = np.concatenate([one.until(until) for one in itineraries.values()])
        stops, areas = stops[stops["place"] != CHARGE], np.arange(len(self._last))
        places = np.concatenate([stops["place"], areas, areas])
        times = np.concatenate([stops["done"], self._last, np.full(len(areas), math.inf)])
        order = np.lexsort((times, places))
        places, times = places[order][1:], times[order].clip(max=until)
        spells = times[1:] - np.maximum(times[:-1] + self._lives[places], self._now)
        near = times[1:] - np.maximum(times[:-1] + _NEARLY * self._lives[places], self._now)
        return float(
            (spells.clip(min=0.0) + _A_LITTLE * near.clip(min=0.0)) @ self._weights[places]
        )
