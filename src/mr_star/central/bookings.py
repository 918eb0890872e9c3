"""Books a charger for every robot ahead of its need, and has robots take turns to charge."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Activity, Booking, RobotStatus, Turn
from mr_star.model.types import FULL
from mr_star.model.visits import VisitModel, charge_needed
from mr_star.policies.charge_schedule import (
    READY,
    charge_deadlines,
    is_slow,
    takes_turns,
    useful_charge,
)

_LOW = 60.0
"""Below this percent a robot's need is near: it holds its booked bay up, and may get a turn."""
_USUAL_CHARGE = 50.0
_STICKY_SECONDS, _STICKY_SHARE = 120.0, 0.5
"""A booking is changed only if that saves more than these seconds, or this share of its time."""
_REVIEW = 6
"""With no news, bookings are reviewed after this many planning periods."""


class Bookings:
    """Call `update` at each planning cycle. `current` holds a booking for each robot that is heard.

    `substitutes` gives for each robot those that could serve all its areas.
    """

    def __init__(self, site: Site, substitutes: Sequence[Collection[int]]) -> None:
        self._site, self._substitutes, self._bays = site, substitutes, site.scenario.bays
        self._has_turns, self._review = takes_turns(site), _REVIEW * site.planning_period
        self._useful = {access: useful_charge(access) for access in set(site.access)}
        self._booked: dict[int, Booking] = {}
        self._reviewed: tuple[float, list[object]] = (-np.inf, [])
        self.current: tuple[Booking, ...] = ()
        duties = (
            one.model.drain / (one.model.drain + one.model.charge_rate)
            for one in site.access
            if self._bays.issuperset(one.reachable)
        )
        self._bays_are_scarce = bool(self._bays) and sum(duties) >= len(self._bays)

    def update(
        self,
        now: float,
        reports: Mapping[int, RobotStatus],
        active: Collection[int],
        unheard: Collection[int],
    ) -> None:
        """Books the chargers again, in the order in which the robots will need them."""
        news = [
            *active,
            *unheard,
            *((one.activity, one.place, one.claims) for one in reports.values()),
        ]
        if now < self._reviewed[0] + self._review and news == self._reviewed[1]:
            return
        self._reviewed = now, news
        heard = [one for robot, one in reports.items() if robot not in unheard]
        unusable = {charger for one in heard for charger in one.failed_chargers}
        stranded = (
            r for r, one in reports.items() if r in unheard or one.activity is Activity.STUCK
        )
        unusable.update(bay for r in stranded if reports[r].holds_bay and (bay := reports[r].bay))
        batteries = {one.robot: self._battery(one, now) for one in heard}
        busy_for: dict[int, float] = {}
        booked, free = {}, set()
        for one in sorted(heard, key=lambda one: (not one.is_charging, batteries[one.robot])):
            robot, battery = one.robot, batteries[one.robot]
            charger = one.place if one.is_charging else self._best(one, battery, busy_for, unusable)
            booked[robot] = Booking(robot, charger)
            if not busy_for.get(charger) and charger not in unusable:
                free.add(robot)
            if charger in self._bays and (_is_away(one) or battery <= _LOW):
                seconds = min(FULL - battery, _USUAL_CHARGE) / self._model(robot).charge_rate
                busy_for[charger] = busy_for.get(charger, 0.0) + seconds
        if self._has_turns:
            for robot, turn in self._turns(heard, batteries, set(active), free).items():
                booked[robot] = Booking(robot, booked[robot].charger, turn)
        self._booked, self.current = booked, tuple(booked[robot] for robot in sorted(booked))

    def _model(self, robot: int) -> VisitModel:
        return self._site.access[robot].model

    def _battery(self, status: RobotStatus, now: float) -> float:
        return self._model(status.robot).battery_at(status, now)

    def _best(
        self, status: RobotStatus, battery: float, busy_for: Mapping[int, float], unusable: set[int]
    ) -> int:
        """Returns the charger at which a robot would lose the least time to driving and waiting."""
        access, before = self._site.access[status.robot], self._booked.get(status.robot)
        usual = access.paths.usable.tolist()
        options = (
            [c for c in usual if c not in unusable]
            or [c for c in access.reachable if c not in unusable]
            or usual
        )
        if len(options) == 1:
            return int(options[0])
        metres, model = access.paths.metres_from(status.place), access.model

        def cost(charger: int) -> tuple[bool, float]:
            trip = model.travel_time(metres.item(charger))
            lost = trip + max(trip, busy_for.get(charger, 0.0))
            if before and before.charger == charger:
                lost -= min(_STICKY_SECONDS, _STICKY_SHARE * lost)
            return charge_needed(model, trip, 0.0) >= battery, lost

        return int(min(options, key=cost))

    def _turns(
        self,
        heard: Sequence[RobotStatus],
        batteries: Mapping[int, float],
        active: set[int],
        free: set[int],
    ) -> dict[int, Turn]:
        """Returns the robots that are to go early. Those in `free` would not have to queue."""
        groups: dict[int, list[RobotStatus]] = {}
        for one in heard:
            if is_slow(self._model(one.robot)) and (one.robot in active or _is_away(one)):
                groups.setdefault(id(self._site.scenario.fleet[one.robot].type), []).append(one)
        working = {one.robot for one in heard if one.robot in active and not _is_away(one)}
        turns = {}
        for group in groups.values():
            worthwhile = [
                one.robot
                for one in sorted(group, key=lambda one: batteries[one.robot])
                if one.robot in working & free
                and batteries[one.robot] <= FULL - self._useful[self._site.access[one.robot]]
            ]
            for robot in self._due(group, batteries, worthwhile) if worthwhile else ():
                if working.intersection(self._substitutes[robot]) - {robot}:
                    turns[robot] = Turn.NOW
                    working.remove(robot)
            has_room = self._bays or not any(map(_is_away, group))
            if has_room and worthwhile and batteries[worthwhile[0]] <= _LOW:
                turns.setdefault(worthwhile[0], Turn.IN_SPARE_TIME)
        return turns

    def _due(
        self,
        group: Sequence[RobotStatus],
        batteries: Mapping[int, float],
        candidates: list[int],
    ) -> list[int]:
        """Returns the candidates that must go now, if the group is not to charge all at once."""
        if self._bays_are_scarce:  # then no bay can be left idle
            return [robot for robot in candidates[:1] if batteries[robot] <= _LOW - 10]
        if not self._site.is_uniform:  # such robots rest by themselves unless they are kept busy
            candidates = [robot for robot in candidates if batteries[robot] < READY - 10]
        if not candidates or len(group) < 2:
            return []
        model = self._model(group[0].robot)
        charge = np.array([batteries[one.robot] for one in group])
        away = np.array(list(map(_is_away, group)))
        free = np.where(away, (FULL - charge) / model.charge_rate, 0.0)
        drain = np.array([one.drain for one in group])
        deadlines = charge_deadlines(free, np.where(away, FULL, charge), drain, model)
        due = {
            one.robot for one, left in zip(group, deadlines, strict=True) if left <= self._review
        }
        return [robot for robot in candidates if robot in due]


def _is_away(status: RobotStatus) -> bool:
    """Returns whether a robot is on its way to charge, waiting to, or charging."""
    return status.is_charging or status.is_queueing
