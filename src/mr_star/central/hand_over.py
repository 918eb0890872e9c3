"""Hands areas over, so that no two robots ever serve one."""

from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from mr_star.model.events import Assignment, Assignments, Booking, Crisis, Offer, RobotStatus
from mr_star.policies.interface import Plan

_RECALL_WAIT = 30.0
"""Robots have these seconds to give up what they held before a restart."""


class _Recall(NamedTuple):
    """The assignments that took every area from every robot."""

    version: int
    time: float


class HandOver:
    """Turns plans into the assignments that are sent.

    An area taken from a robot reaches the next only when the first has confirmed the change and
    is not serving it. So a visit under way is finished, and a late message cannot put two robots
    on one area. Until then the next robot's route ends before that area. Robots that are
    `gone` cannot confirm, and are not waited for.

    After a restart it cannot know who holds what, so it first takes every area from every robot.
    """

    def __init__(self) -> None:
        self._plan = Plan(())
        self.sent = Assignments(0.0, 0, ())
        self.version = 0
        self._outranked = False
        self._recall: _Recall | None = None
        self.gone: Set[int] = frozenset()
        self.offers: tuple[Offer, ...] = ()
        self.bookings: tuple[Booking, ...] = ()
        # area -> the robot that lost it, and the version that told it so
        self._revoked: dict[int, tuple[int, int]] = {}

    def outrank(self, version: int) -> None:
        """Makes sure that its assignments replace a version sent before a restart."""
        if version > self.version:
            self.version, self._outranked = version, True

    def follow(
        self, plan: Plan, time: float, robots: Sequence[RobotStatus]
    ) -> Sequence[Assignments | Crisis]:
        """Takes the policy's latest plan, and returns what must be sent."""
        if plan is self._plan:
            return self.pass_on(time, robots)
        previous, self._plan = self._plan, plan
        for robot, had in enumerate(self.sent.robots):
            if had is plan.assignments[robot]:
                continue
            for area in set(had.areas).difference(plan.assignments[robot].areas):
                self._revoked[area] = (robot, self.version + 1)
        crisis = [plan.crisis] if plan.crisis and plan.crisis is not previous.crisis else []
        self._free_confirmed(time, robots)
        return [*crisis, *self._send(time)]

    def pass_on(self, time: float, robots: Sequence[RobotStatus]) -> list[Assignments]:
        """Passes on the areas that their last robots have let go of."""
        freed = (self._revoked or self._recall) and self._free_confirmed(time, robots)
        is_stale = self._outranked or self._has_news()
        return self._send(time) if freed or is_stale else []

    def _has_news(self) -> bool:
        return self.offers != self.sent.offers or self.bookings != self.sent.bookings

    def _free_confirmed(self, time: float, robots: Sequence[RobotStatus]) -> bool:
        ended = self._recall is not None and self._end_recall(self._recall, time, robots)
        freed = [
            area
            for area, (robot, version) in self._revoked.items()
            if area in self._plan.assignments[robot].areas
            or robot in self.gone
            or (robots[robot].version >= version and robots[robot].serving != area)
        ]
        for area in freed:
            del self._revoked[area]
        return ended or bool(freed)

    def _end_recall(self, recall: _Recall, time: float, robots: Sequence[RobotStatus]) -> bool:
        """Once the robots have confirmed it, only the areas that they are serving are held back."""
        present = [status for robot, status in enumerate(robots) if robot not in self.gone]
        if time < recall.time + _RECALL_WAIT and any(r.version < recall.version for r in present):
            return False
        for status in present:
            if status.serving is not None:
                self._revoked[status.serving] = (status.robot, recall.version)
        self._recall = None
        return True

    def _send(self, time: float) -> list[Assignments]:
        if not self._plan.assignments:
            return []
        if self._outranked:
            self._recall = _Recall(self.version + 1, time)
        robots, sent = tuple(map(self._granted, self._plan.assignments)), self.sent
        if robots == sent.robots and not (self._has_news() or self._outranked):
            return []
        self.version, self._outranked = self.version + 1, False
        self.sent = Assignments(time, self.version, robots, self.offers, self.bookings)
        return [self.sent]

    def _granted(self, wanted: Assignment) -> Assignment:
        if self._recall:
            return replace(wanted, route=wanted.route and (), areas=(), awaited=wanted.areas)
        if self._revoked.keys().isdisjoint(wanted.areas):
            return wanted
        return replace(
            wanted,
            route=wanted.route and tuple(takewhile(lambda s: s not in self._revoked, wanted.route)),
            areas=tuple(area for area in wanted.areas if area not in self._revoked),
            awaited=tuple(area for area in wanted.areas if area in self._revoked),
        )
