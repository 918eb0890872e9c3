"""One robot's decisions. It owns its current visit and its battery, whatever it is assigned."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Activity, AreaLevels, Assignment, Assignments, RobotStatus, Visit
from mr_star.model.types import FULL, Floats, Point
from mr_star.model.visits import VISIT_SPACING, VisitModel, charge_needed, charge_time, is_feasible
from mr_star.policies.paper.bfvg import Bfvg
from mr_star.robot.decisions import Go, Wait
from mr_star.robot.due import first_due, wait_in_place
from mr_star.robot.rate_estimate import RateEstimate

_DUE = 1e-3
_SHORTEST_TIMED_TRIP = 1.0
_FIRST_SET_ASIDE = 120.0
_LONGEST_SET_ASIDE = 1920.0


class Agent:
    """A driver calls `decide`, `arrive` and `finish` in turn, or `give_up` to drop a visit.

    The robot starts at the first charger, or at `dock` in its place. It charges until its battery
    reads `full`. While it is `alone`, with no word from the planner, it ends its route and then
    serves its own jurisdiction.
    """

    def __init__(
        self, site: Site, robot: int, dock: Point | None = None, full: float = FULL
    ) -> None:
        self._site = site = site.without_future
        self._robot = robot
        self.full = full
        self.paths = site.charger_paths(robot, dock)
        self.model = VisitModel.of(site.scenario.fleet[robot].type)
        self._speed = RateEstimate(self.model.speed)
        self._drain = RateEstimate(self.model.drain)
        self.assignment = Assignment()
        self.version = 0
        self.has_assignment = self.alone = self._took_offer = False
        self._last_home: tuple[int, ...] = ()
        self._offered: tuple[int, ...] = ()
        self._lent: frozenset[int] = frozenset()
        self.activity = Activity.WAITING
        self.place = site.access[robot].start
        self.at_charger = True
        self._adrift: Floats | None = None  # metres to each place, when it stands at none
        self._open: tuple[int, ...] = ()
        self._bfvg = Bfvg(site, (), self.paths.to_nearest)
        self._set_aside: dict[int, float] = {}  # area -> when to try it again
        self._next_pause: dict[int, float] = {}
        self._depart = -math.inf
        self._eta = self._trip_metres = self._last_battery = 0.0
        self._restored: int | None = None
        self.restored_at = 0.0
        self._stops_taken = 0

    @property
    def destination(self) -> Point:
        """The position of the place that it is visiting, or last visited."""
        return self.paths.points.get(self.place) or self._site.places.points[self.place]

    def receive(self, assignments: Assignments) -> None:
        """Takes new assignments. A visit under way goes on."""
        if assignments.version > self.version:
            self.version, self.has_assignment = assignments.version, True
            self.assignment = work = assignments.robots[self._robot]
            self._last_home = work.home or work.areas or self._last_home
            if assignments.offers or self._offered or self._lent:
                offers = assignments.offers
                self._offered = tuple(one.area for one in offers if one.robot == self._robot)
                self._lent = frozenset(one.area for one in offers if one.robot != self._robot)

    def resume_work(self, version: int, home: tuple[int, ...]) -> None:
        """Takes the outline of its work before a restart, which the planner's own copy replaces."""
        self.version, self.has_assignment, self._last_home = max(version - 1, 0), True, home
        self.assignment = Assignment(home, home, route=(), fallback=math.inf)

    @property
    def home(self) -> tuple[int, ...]:
        """The areas that it would serve alone: its jurisdiction, or the last that it had."""
        return self._last_home

    @property
    def has_areas(self) -> bool:
        """Whether it has been given anything to do."""
        return bool(self.assignment.areas or self.assignment.route)

    def forget_assignments(self) -> None:
        """Drops its work, as a run ends or another begins."""
        self.version, self.assignment, self.has_assignment = 0, Assignment(), False
        self._last_home, self._offered, self._lent = (), (), frozenset()

    def close(self, areas: Collection[int]) -> None:
        """Sets these areas aside until a later call leaves them out."""
        failed = {area: until for area, until in self._set_aside.items() if until < math.inf}
        self._set_aside = failed | dict.fromkeys(areas, math.inf)

    def is_closed(self, area: int) -> bool:
        """Returns whether the operator has closed an area."""
        return self._set_aside.get(area) == math.inf

    def is_set_aside(self, area: int, now: float) -> bool:
        """Returns whether it leaves an area alone just now."""
        return self._set_aside.get(area, now) > now

    def shift(self, seconds: float) -> None:
        """Moves its own times, after its clock has been corrected."""
        self._depart, self._eta = self._depart + seconds, self._eta + seconds
        self.restored_at = self.restored_at and self.restored_at + seconds
        self._set_aside = {area: until + seconds for area, until in self._set_aside.items()}

    def discount(self, change: float) -> None:
        """Leaves a step of the gauge out of what it learns of its drain."""
        self._last_battery += change

    def resume(self, speed: float, drain: float) -> None:
        """Takes the estimates that it had before a restart."""
        self._speed.value, self._drain.value = speed, drain
        self.model = self.model.learnt(speed, drain)

    def decide(self, now: float, areas: AreaLevels, battery: float) -> Go | Wait:
        """Returns the next visit, by its route or by BFVG, or a charge if that is not feasible."""
        if now < self._depart + VISIT_SPACING:
            return Wait(self._depart + VISIT_SPACING)
        work = self.assignment
        if self.alone:
            work = replace(work, areas=self._last_home, awaited=(), fallback=0.0)
            self._offered, self._lent = (), frozenset()
        retry = self._review_set_aside(work.areas, now)
        metres, levels = self._metres(), areas.at(now)
        standing = self.place if self._adrift is None else None
        charged = self.at_charger and standing is not None and battery >= self.full
        if self._offered:
            offer = self._take_offer(now, areas, battery, charged=charged)
            if isinstance(offer, Go):
                return offer
            retry = min(retry, offer.until)
        if work.route is not None:
            target = self._next_stop(metres, levels, areas.rates, battery, charged=charged)
            if target is not None:
                return self._go(target, float(metres[target]), now, battery)
            if not work.areas or now < work.fallback:
                return Wait(min(retry, work.fallback) if work.areas else retry)
        target, wait = self._choose(standing, metres, levels, areas.rates, battery)
        if target is None:
            can_stay = battery >= self.model.reserve and not self._open
            wait = math.inf if charged or (work.awaited and can_stay) else 0.0
            target = self._nearest_charger(metres)
        if wait > _DUE:
            return Wait(min(now + wait, retry))
        return self._go(target, float(metres[target]), now, battery)

    def go_to_charger(self, now: float, battery: float) -> Go:
        """Starts a visit to the nearest charger, whatever there is to do."""
        metres = self._metres()
        charger = self._nearest_charger(metres)
        return self._go(charger, float(metres[charger]), now, battery)

    def arrive(
        self, now: float, areas: AreaLevels | None, battery: float, *, unhindered: bool = True
    ) -> float | None:
        """Starts charging or restoring, and returns the seconds that should take.

        Returns None, and drops the visit, if the battery no longer covers it and the way back.
        Only an `unhindered` trip says anything about the robot's speed.
        """
        seconds = now - self._depart
        if unhindered and self._trip_metres >= _SHORTEST_TIMED_TRIP:
            self._speed.observe(self._trip_metres, seconds)
        self._learn_drain(battery, seconds)
        self._eta, self._adrift = now, None
        if self.at_charger:
            self.activity = Activity.CHARGING
            return float(charge_time(self.model, battery, 0.0))
        restoring = self.model.restore_time(areas.level_of(self.place, now) if areas else 0.0)
        if not self.can_return(battery, float(self.paths.to_nearest[self.place]), restoring):
            self.activity = Activity.WAITING
            return None
        self.activity = Activity.RESTORING
        return restoring

    def finish(self, now: float, battery: float) -> Visit:
        """Completes the visit."""
        if not self.at_charger:
            self._restored, self.restored_at = self.place, now
            self._next_pause.pop(self.place, None)
            self._learn_drain(battery, now - self._eta)
        self.activity = Activity.WAITING
        return Visit(now, self._robot, self.place, self._depart, self._eta, battery)

    def give_up(self, now: float, position: Point | None) -> None:
        """Drops the visit, at `position` if the robot is not at its target."""
        self.activity = Activity.WAITING
        self._eta = now
        if position is not None:
            self._measure_from(position)

    def relocate(self, now: float, position: Point, charger: int | None) -> None:
        """Drops any visit, and goes on from a charger, or else from beside the nearest area."""
        self.give_up(now, position if charger is None else None)
        self.at_charger = charger is not None
        if charger is not None:
            self.place, self._adrift = charger, None
        else:
            self.place = int(self._metres()[self._site.places.areas].argmin())

    def out_of_range(self, now: float, areas: AreaLevels) -> list[int]:
        """Returns the areas of its work that it could not serve even with a full battery."""
        work, model = self.assignment, self.model
        wanted = {*work.home, *work.areas, *self._offered, *self._set_aside, *(work.route or ())}
        own = np.array(sorted(filter(self._site.places.is_area, wanted)), dtype=np.intp)
        driving = model.travel_time(2 * self.paths.to_nearest[own])
        needed = charge_needed(model, driving, model.restore_time(areas.at(now)[own]))
        return [area for area in own[needed >= self.full].tolist() if not self.is_closed(area)]

    def set_aside(self, area: int, now: float) -> float:
        """Leaves an area alone for a while, twice as long at each failure. Returns how long."""
        pause = self._next_pause.get(area, _FIRST_SET_ASIDE)
        self._next_pause[area] = min(2 * pause, _LONGEST_SET_ASIDE)
        self._set_aside[area] = now + pause
        return pause

    def can_return(self, battery: float, metres: float, restoring: float = 0.0) -> bool:
        """Returns whether the battery covers some restoring and then `metres` to a charger."""
        return charge_needed(self.model, self.model.travel_time(metres), restoring) < battery

    def status(self, now: float, battery: float, position: Point, odometer: float) -> RobotStatus:
        """Returns its report to the planner."""
        aside = tuple(a for a, t in self._set_aside.items() if t > now) if self._set_aside else ()
        return RobotStatus(
            time=now,
            robot=self._robot,
            activity=self.activity,
            place=self.place,
            eta=self._eta,
            position=position,
            battery=battery,
            odometer=odometer,
            speed=self.model.speed,
            drain=self.model.drain,
            version=self.version,
            restored=self._restored,
            restored_at=self.restored_at,
            set_aside=aside,
            failed=tuple(area for area in aside if not self.is_closed(area)) if aside else (),
            stops_taken=self._stops_taken,
            at_charger=self.at_charger,
        )

    def _go(self, target: int, metres: float, now: float, battery: float) -> Go:
        self.activity, self.place = Activity.TRAVELLING, target
        self.at_charger, seconds = target in self.paths.points, self.model.travel_time(metres)
        self._depart, self._eta = now, now + seconds
        self._trip_metres, self._last_battery = metres, battery
        return Go(target, metres, seconds)

    def _measure_from(self, position: Point) -> None:
        own = self.paths.points
        places = [own.get(i, point) for i, point in enumerate(self._site.places.points)]
        metres = self._site.floor.distances([position], places)[0]
        # A stray pose estimate can lie in a pocket of the map that no path leaves.
        straight = [math.dist(position, place) for place in places]
        self._adrift = np.where(np.isfinite(metres), metres, straight)

    def _metres(self) -> Floats:
        """Returns the metres from where it stands to every place."""
        return self.paths.metres_from(self.place) if self._adrift is None else self._adrift

    def _nearest_charger(self, metres: Floats) -> int:
        chargers = self.paths.chargers
        return int(chargers[metres[chargers].argmin()])

    def _is_feasible(self, battery: float, metres: float, area: int, restoring: float) -> bool:
        driving = self.model.travel_time(metres + float(self.paths.to_nearest[area]))
        return bool(is_feasible(self.model, battery, driving, restoring))

    def _review_set_aside(self, areas: tuple[int, ...], now: float) -> float:
        """Points BFVG at the assigned areas not set aside. Returns when the next comes back."""
        if self._set_aside:
            self._set_aside = {a: until for a, until in self._set_aside.items() if until > now}
            areas = tuple(area for area in areas if area not in self._set_aside)
        if self._lent:
            areas = tuple(area for area in areas if area not in self._lent)
        if areas != self._open:
            self._open, self._bfvg = areas, Bfvg(self._site, areas, self.paths.to_nearest)
        return min(self._set_aside.values(), default=math.inf)

    def _take_offer(
        self, now: float, areas: AreaLevels, battery: float, *, charged: bool
    ) -> Go | Wait:
        """Sets off for an area on offer if one is due. Its own work gets every other visit."""
        offered = [area for area in self._offered if area not in self._set_aside]
        if not offered:
            return Wait()
        due, area = first_due(offered, areas.at(now), areas.rates, self._site.scenario.thresholds)
        took_last_turn, self._took_offer = self._took_offer, False
        if due > _DUE or took_last_turn:
            return Wait(now + max(due, VISIT_SPACING))
        metres = float(self._metres()[area])
        if self._is_feasible(battery, metres, area, self.model.restore_time(0.0)):
            self._took_offer = True
            return self._go(area, metres, now, battery)
        return Wait() if charged else self.go_to_charger(now, battery)

    def _choose(
        self, standing: int | None, metres: Floats, levels: Floats, rates: Floats, battery: float
    ) -> tuple[int | None, float]:
        """Returns the next area, or None if it must charge, and the seconds to wait before it."""
        if standing is None or self._open != (standing,):
            situation = standing, metres, levels, rates, battery, self.model
            return self._bfvg.choose(*situation, full=self.full), 0.0
        threshold = float(self._site.scenario.thresholds[standing])
        wait, restoring = wait_in_place(standing, levels, rates, threshold, self.model)
        return standing if self._is_feasible(battery, 0.0, standing, restoring) else None, wait

    def _next_stop(
        self, metres: Floats, levels: Floats, rates: Floats, battery: float, *, charged: bool
    ) -> int | None:
        """Returns the next stop of its route, or a charger on the way to it, or else None."""
        work, model = self.assignment, self.model
        self._stops_taken = max(self._stops_taken, work.route_start)
        for stop in (work.route or ())[self._stops_taken - work.route_start :]:
            if stop in self.paths.points:
                wanted = not charged
            elif stop in self._set_aside or stop in self._lent:
                wanted = False
            else:
                way = float(metres[stop])
                level = float(levels[stop]) * math.exp(-rates[stop] * model.travel_time(way))
                wanted = self._is_feasible(battery, way, stop, model.restore_time(level))
                if not wanted and not charged:
                    return self._nearest_charger(metres)
            self._stops_taken += 1
            if wanted:
                return stop
        return self._nearest_charger(metres) if battery < model.reserve and not charged else None

    def _learn_drain(self, battery: float, seconds: float) -> None:
        self._drain.observe(self._last_battery - battery, seconds)
        self._last_battery = battery
        self.model = self.model.learnt(self._speed.value, self._drain.value)
