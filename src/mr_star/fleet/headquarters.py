"""The central planner of a fleet whose robots come and go, and which can itself be restarted."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from mr_star.fleet.attendance import Attendance
from mr_star.fleet.coordinator import Coordinator
from mr_star.maps.site import Site
from mr_star.model.events import (
    AreaLevels,
    Assignments,
    Crisis,
    RobotStatus,
    Roster,
    Standing,
    SurgeCluster,
)
from mr_star.model.state import FleetState
from mr_star.model.types import FULL
from mr_star.planning.crew import Crew
from mr_star.planning.policy import Policy

_VERSIONS_RESERVED = 10_000
"""Versions are saved this far ahead, so most assignments need no write."""


class Headquarters:
    """Feed it through `hear` and `step`. Whenever `revision` changes, store `saved()` first.

    The operator's orders are `paused`, `closed` and `attendance.orders`.
    """

    def __init__(self, site: Site, seed: int, make: Callable[[Site], Policy]) -> None:
        self._scenario = scenario = site.scenario
        self.attendance = Attendance(len(scenario.robots.names), scenario.planner.heartbeat_timeout)
        self.paused = False
        self.closed: set[int] = set()
        self.roster: Roster | None = None
        self._crew = Crew(site, seed, make)
        self._coordinator = Coordinator(self._crew)
        self._reserved = 0
        self._restored: dict[int, float] = {}

    @property
    def assignments(self) -> Assignments:
        """The latest."""
        return self._coordinator.sent

    @property
    def crisis(self) -> Crisis | None:
        """The latest."""
        return self._crew.crisis

    @property
    def revision(self) -> tuple[object, ...]:
        """Changes when `saved` does."""
        orders = self.paused, frozenset(self.closed), dict(self.attendance.orders)
        return orders, self._reserved, self._crew.homes, self._crew.sharers, self._crew.crisis

    def hear(self, status: RobotStatus, now: float) -> bool:
        """Takes a robot's report. Returns whether it calls for a `step`."""
        self._coordinator.outrank(status.version)
        news = self.attendance.hear(status, now)
        if news and status.restored is not None:
            self._restored[status.restored] = max(
                status.restored_at, self._restored.get(status.restored, 0.0)
            )
        return news

    def step(self, now: float, areas: AreaLevels) -> list[Roster | Crisis | Assignments]:
        """One planning cycle. Returns what changed."""
        news: list[Roster | Crisis | Assignments] = [*self.call_roll(now)]
        standings, reports = self.attendance.standings(now), self.attendance.reports
        members = [r for r, standing in enumerate(standings) if standing == Standing.ACTIVE]
        if self.paused or not reports or not all(robot in reports for robot in members):
            return news
        # The decay model's word of a restoration may come after the robot's.
        self._restored = {a: time for a, time in self._restored.items() if time > areas.time - 5}
        for area, time in self._restored.items():
            areas = areas.with_restored(area, time)
        levels = areas.at(now)
        if self.closed:
            levels = levels.copy()
            levels[list(self.closed)] = FULL
        self._coordinator.gone = {
            robot for robot in range(len(standings)) if not self.attendance.is_heard(robot, now)
        }
        state = FleetState(now, levels, areas.rates, self._reports())
        news += self._crew.staff(members, state)
        news += self._coordinator.step(state)
        self._reserve()
        return news

    def hand_over(self, now: float) -> list[Assignments]:
        """Passes on the areas that robots have let go of, without planning."""
        news = self._coordinator.hand_over(now, self._reports())
        self._reserve()
        return news

    def call_roll(self, now: float) -> list[Roster]:
        """The roster, if it has changed."""
        roster = self.roster
        facts = self.attendance.standings(now), self.paused, tuple(sorted(self.closed))
        if roster and facts == (roster.standings, roster.paused, roster.closed):
            return []
        self.roster = Roster(now, *facts)
        return [self.roster]

    def saved(self) -> dict[str, Any]:
        """What a restart must not lose, as plain values."""
        robots, name, crew = self._scenario.robots.names, self._scenario.place_name, self._crew
        return {
            "version": self._reserved,
            "paused": self.paused,
            "closed": [name(area) for area in sorted(self.closed)],
            "orders": {robots[r]: order.name for r, order in self.attendance.orders.items()},
            "homes": {robots[r]: list(map(name, home)) for r, home in crew.homes.items()},
            "sharers": [robots[robot] for robot in crew.sharers],
            "crisis": crew.crisis and asdict(crew.crisis),
        }

    def resume(self, saved: Mapping[str, Any], now: float, *, same_run: bool) -> None:
        """Takes what `saved` gave. A new run keeps the operator's orders, and plans afresh."""
        robots = {name: i for i, name in enumerate(self._scenario.robots.names)}
        areas = {area.name: i for i, area in enumerate(self._scenario.areas)}
        self._coordinator.outrank(saved["version"])
        self._reserved = saved["version"]
        self.paused = saved["paused"]
        self.closed = {areas[name] for name in saved["closed"] if name in areas}
        self.attendance.orders = {
            robots[name]: Standing[order]
            for name, order in saved["orders"].items()
            if name in robots
        }
        if not same_run:
            return
        crew = self._crew
        crew.homes = {robots[r]: tuple(areas[a] for a in h) for r, h in saved["homes"].items()}
        crew.sharers = tuple(robots[name] for name in saved["sharers"])
        self.attendance.expect(crew.sharers, now)
        if crisis := saved["crisis"]:
            clusters = (
                SurgeCluster(c["robot"], tuple(c["areas"]), c["released"])
                for c in crisis["clusters"]
            )
            crew.crisis = Crisis(
                **{**crisis, "overloaded": tuple(crisis["overloaded"]), "clusters": tuple(clusters)}
            )

    def _reserve(self) -> None:
        if self._coordinator.version > self._reserved:
            self._reserved = self._coordinator.version + _VERSIONS_RESERVED

    def _reports(self) -> Sequence[RobotStatus]:
        """A robot never heard from is no member, so any report can stand in its place."""
        reports = self.attendance.reports
        anyone = next(iter(reports.values()))
        return [reports.get(robot, anyone) for robot in range(len(self._scenario.robots.names))]
