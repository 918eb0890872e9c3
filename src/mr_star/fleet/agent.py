"""One robot's decisions. It owns its current visit and its battery, whatever it is assigned."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from mr_star.fleet.estimate import RateEstimate
from mr_star.maps.site import Site
from mr_star.model.battery import Costs
from mr_star.model.decay import time_until
from mr_star.model.events import Activity, AreaLevels, Assignment, Assignments, RobotStatus, Visit
from mr_star.model.types import FULL, STATION, Floats, Point
from mr_star.planning.bfvg import Bfvg

_VISIT_SPACING = 1.0
"""Least seconds between departures. Areas on one spot would otherwise be visited without end."""

_DUE = 1e-3
_SHORTEST_TIMED_TRIP = 1.0
_FIRST_SET_ASIDE = 120.0
_LONGEST_SET_ASIDE = 1920.0


@dataclass(frozen=True, slots=True)
class Go:
    """Drive `metres` to an area or to the charger, then call `arrive`."""

    target: int
    metres: float


@dataclass(frozen=True, slots=True)
class Wait:
    """Stand still. Call `decide` again at `until`, or when assignments or rates change."""

    until: float = math.inf


class Agent:
    """A driver calls `decide`, `arrive` and `finish` in turn, or `give_up` to drop a visit.

    The robot starts at `dock`, where it charges until its battery reads `full`. While
    it is `alone`, with no word from the planner, it ends its route and then serves its home.
    """

    def __init__(self, site: Site, robot: int, dock: Point, full: float = FULL) -> None:
        self._site = site
        self._robot = robot
        self._full = full
        self._dock = dock
        self._home = site.distances_from(dock)
        self._home[STATION] = 0.0
        self._speed = RateEstimate(site.scenario.robots.speed)
        self._drain = RateEstimate(site.scenario.robots.battery.drain)
        self.costs = Costs.nominal(site.scenario.robots)
        self.assignment = Assignment()
        self.version = 0
        self.alone = False
        self.activity = Activity.WAITING
        self.place = STATION
        self._adrift: Floats | None = None  # metres to each place, when it stands at none
        self._open: tuple[int, ...] = ()
        self._bfvg = Bfvg(site, (), self._home)
        self._set_aside: dict[int, float] = {}  # area -> when to try it again
        self._next_pause: dict[int, float] = {}
        self._depart = -math.inf
        self._eta = self._trip_metres = self._last_battery = 0.0
        self._restored: int | None = None
        self._restored_at = 0.0
        self._stops_taken = 0

    def receive(self, assignments: Assignments) -> None:
        """Takes new assignments. A visit under way goes on."""
        if assignments.version > self.version:
            self.version = assignments.version
            self.assignment = assignments.robots[self._robot]

    def forget_assignments(self) -> None:
        """Drops its work, as a run ends or another begins."""
        self.version, self.assignment = 0, Assignment()

    def close(self, areas: Collection[int]) -> None:
        """Sets these areas aside until a later call leaves them out."""
        failed = {area: until for area, until in self._set_aside.items() if until < math.inf}
        self._set_aside = failed | dict.fromkeys(areas, math.inf)

    def is_closed(self, area: int) -> bool:
        """Whether `close` was given it."""
        return self._set_aside.get(area) == math.inf

    def resume(self, speed: float, drain: float) -> None:
        """Takes the estimates that it had before a restart."""
        self._speed.value, self._drain.value = speed, drain
        self.costs = Costs(self.costs.robots, speed, drain)

    def decide(self, now: float, areas: AreaLevels, battery: float) -> Go | Wait:
        """The next visit, by its route or by BFVG; a charge if that is not feasible."""
        if now < self._depart + _VISIT_SPACING:
            return Wait(self._depart + _VISIT_SPACING)
        work = self.assignment
        if self.alone:
            work = replace(work, areas=work.home or work.areas, awaited=(), fallback=0.0)
        retry = self._review_set_aside(work.areas, now)
        metres, levels = self._metres(), areas.at(now)
        standing = self.place if self._adrift is None else None
        charged = standing == STATION and battery >= self._full
        if work.route is not None:
            target = self._next_stop(metres, levels, areas.rates, battery, charged=charged)
            if target is not None:
                return self._go(target, float(metres[target]), now, battery)
            if not work.areas or now < work.fallback:
                return Wait(min(retry, work.fallback) if work.areas else retry)
        if self._open == (self.place,) and standing is not None:
            wait = self._wait_in_place(levels, areas.rates, battery)
            if wait is not None and wait > _DUE:
                return Wait(min(now + wait, retry))
            target = None if wait is None else self.place
        else:
            target = self._bfvg.choose(standing, metres, levels, areas.rates, battery, self.costs)
        if target is None:
            can_stay = battery >= self.costs.robots.battery.reserve and not self._open
            if charged or (work.awaited and can_stay):
                return Wait(retry)
            target = STATION
        return self._go(target, float(metres[target]), now, battery)

    def go_home(self, now: float, battery: float) -> Go:
        """Starts a visit to the charger, whatever there is to do."""
        return self._go(STATION, float(self._metres()[STATION]), now, battery)

    def arrive(
        self, now: float, areas: AreaLevels, battery: float, *, unhindered: bool = True
    ) -> float | None:
        """Starts charging or restoring, and returns the seconds that should take.

        Returns None, and drops the visit, if the battery no longer covers it and the way home.
        Only an `unhindered` trip says anything about the robot's speed.
        """
        seconds = now - self._depart
        if unhindered and self._trip_metres >= _SHORTEST_TIMED_TRIP:
            self._speed.observe(self._trip_metres, seconds)
        self._learn_drain(battery, seconds)
        self._eta, self._adrift = now, None
        if self.place == STATION:
            self.activity = Activity.CHARGING
            return (FULL - battery) / self.costs.robots.battery.charge_rate
        restoring = self.costs.restore_time(areas.level_of(self.place, now))
        if not self.can_return(battery, float(self._home[self.place]), restoring):
            self.activity = Activity.WAITING
            return None
        self.activity = Activity.RESTORING
        return restoring

    def finish(self, now: float, battery: float) -> Visit:
        """Completes the visit."""
        if self.place != STATION:
            self._restored, self._restored_at = self.place, now
            self._next_pause.pop(self.place, None)
            self._learn_drain(battery, now - self._eta)
        self.activity = Activity.WAITING
        return Visit(now, self._robot, self.place, self._depart, self._eta, battery)

    def give_up(self, now: float, position: Point | None) -> None:
        """Drops the visit, at `position` if the robot is not at its target."""
        self.activity = Activity.WAITING
        self._eta = now
        if position is not None:
            places = [*(area.point for area in self._site.scenario.areas), self._dock]
            metres = self._site.floor.distances([position], places)[0]
            # A stray pose estimate can lie in a pocket of the map that no path leaves.
            straight = [math.dist(position, place) for place in places]
            self._adrift = np.where(np.isfinite(metres), metres, straight)

    def set_aside(self, area: int, now: float) -> float:
        """Leaves an area alone for a while, twice as long at each failure. Returns how long."""
        pause = self._next_pause.get(area, _FIRST_SET_ASIDE)
        self._next_pause[area] = min(2 * pause, _LONGEST_SET_ASIDE)
        self._set_aside[area] = now + pause
        return pause

    def can_return(self, battery: float, metres_home: float, restoring: float = 0.0) -> bool:
        """Whether the battery covers some restoring and then the way home, with the margin."""
        return self.costs.charge_needed(metres_home, restoring) < battery

    def status(self, now: float, battery: float, position: Point, odometer: float) -> RobotStatus:
        """Its report to the planner."""
        return RobotStatus(
            time=now,
            robot=self._robot,
            activity=self.activity,
            place=self.place,
            eta=self._eta,
            position=position,
            battery=battery,
            odometer=odometer,
            speed=self.costs.speed,
            drain=self.costs.drain,
            version=self.version,
            restored=self._restored,
            restored_at=self._restored_at,
            set_aside=tuple(area for area, until in self._set_aside.items() if until > now),
            stops_taken=self._stops_taken,
        )

    def _go(self, target: int, metres: float, now: float, battery: float) -> Go:
        self.activity, self.place = Activity.TRAVELLING, target
        self._depart, self._eta = now, now + metres / self.costs.speed
        self._trip_metres, self._last_battery = metres, battery
        return Go(target, metres)

    def _metres(self) -> Floats:
        """From where it stands to every area, and last to its own dock."""
        if self._adrift is not None:
            return self._adrift
        if self.place == STATION:
            return self._home
        metres = self._site.distances.row(self.place).copy()
        metres[STATION] = self._home[self.place]
        return metres

    def _review_set_aside(self, areas: tuple[int, ...], now: float) -> float:
        """Points BFVG at the assigned areas not set aside. Returns when the next comes back."""
        if self._set_aside:
            self._set_aside = {a: until for a, until in self._set_aside.items() if until > now}
            areas = tuple(area for area in areas if area not in self._set_aside)
        if areas != self._open:
            self._open, self._bfvg = areas, Bfvg(self._site, areas, self._home)
        return min(self._set_aside.values(), default=math.inf)

    def _next_stop(
        self, metres: Floats, levels: Floats, rates: Floats, battery: float, *, charged: bool
    ) -> int | None:
        """The next stop of its route, or the charger on the way to it; None if there is neither."""
        work, costs = self.assignment, self.costs
        low = battery < costs.robots.battery.reserve
        self._stops_taken = max(self._stops_taken, work.route_start)
        for stop in (work.route or ())[self._stops_taken - work.route_start :]:
            if stop == STATION or stop in self._set_aside:
                wanted = stop == STATION and not charged
            else:
                level = levels[stop] * math.exp(-rates[stop] * metres[stop] / costs.speed)
                way = float(metres[stop] + self._home[stop])
                wanted = not low and self.can_return(battery, way, costs.restore_time(float(level)))
                if not wanted and not charged:
                    return STATION
            self._stops_taken += 1
            if wanted:
                return stop
        return STATION if low and not charged else None

    def _wait_in_place(self, levels: Floats, rates: Floats, battery: float) -> float | None:
        """Seconds until its only area is due again; None if the battery does not cover that.

        It is due halfway down to the threshold, or sooner if restoring is too slow to start then.
        """
        threshold = float(self._site.scenario.thresholds[self.place])
        level, rate = levels[[self.place]], rates[[self.place]]
        halfway = (FULL + threshold) / 2
        restoring = self.costs.restore_time(min(float(level[0]), halfway))
        if battery < self.costs.robots.battery.reserve or not self.can_return(
            battery, float(self._home[self.place]), restoring
        ):
            return None
        latest = time_until(level, rate, threshold)[0] - restoring - _VISIT_SPACING
        return float(min(time_until(level, rate, halfway)[0], latest))

    def _learn_drain(self, battery: float, seconds: float) -> None:
        self._drain.observe(self._last_battery - battery, seconds)
        self._last_battery = battery
        self.costs = Costs(self.costs.robots, self._speed.value, self._drain.value)
