"""Describes a site as the search for a patrol sees it. All times are seconds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.maps.access import Access
from mr_star.maps.site import Site
from mr_star.model.hours import DAY
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Bools, Floats, Ints
from mr_star.model.visits import VisitModel
from mr_star.policies.tours import nearest_columns

CHARGE = -1
"""The stop of a walk at which its robots fill their batteries."""

_ENDLESS = 30 * DAY
"""No charge is planned for a battery that lasts this long."""

KIND = np.dtype([(name, "f8") for name in VisitModel._fields] + [("table", "i8"), ("charges", "?")])
"""A kind has the fields of `VisitModel`, so the functions of `mr_star.model.visits` apply to it."""


class Problem(NamedTuple):
    """Holds the arrays that the compiled search reads. Robots of one kind can share a walk.

    `metres[kind.table]` holds the trips between areas. `work[kind, area]` is for an area at its
    threshold, and `never` marks what a kind cannot serve. From an area, a kind goes to the charger
    `charger[kind, area]`, and `charger_metres[kind, charger]` are the metres from there to each
    area. An area goes critical `lives[area]` after a restoration, and `near` lists its neighbours.
    Its mean loss is about in proportion to `losses[area]` times the square of gap over life.
    """

    kinds: NDArray[Any]
    metres: Floats
    work: Floats
    never: Bools
    charger: Ints
    charger_metres: Floats
    lives: Floats
    losses: Floats
    near: NDArray[np.int32]

    def trips(self, kind: int) -> Floats:
        """Returns a kind's metres between areas."""
        table: Floats = self.metres[self.kinds["table"][kind]]
        return table

    def to_charger(self, kind: int) -> Floats:
        """Returns a kind's metres from each area to its charger."""
        metres: Floats = self.charger_metres[kind].min(axis=0)
        return metres

    def model(self, kind: int) -> VisitModel:
        """Returns the figures of a kind."""
        return VisitModel(*self.kinds[kind].item()[: len(VisitModel._fields)])

    def with_drain(self, factor: float) -> "Problem":
        """Returns the problem for batteries that drain faster, but charge in the same time."""
        kinds = self.kinds.copy()
        kinds["drain"] *= factor
        kinds["charge_rate"] *= factor
        return self._replace(kinds=kinds)


class Fleet:
    """Sorts a site's robots into kinds. `members[kind]` lists the robots of each."""

    def __init__(self, site: Site) -> None:
        self.site, scenario, count = site, site.scenario, len(site.scenario.areas)
        alike: dict[object, list[int]] = {}
        for robot, access in enumerate(site.access):
            usable = access.paths.usable.tolist()
            chargers = tuple(usable) if len(usable) > 1 else None  # so each may have its own dock
            key = access.model, access.building, access.can_serve.tobytes(), chargers
            alike.setdefault(key, []).append(robot)
        self.members = list(alike.values())
        self.counts = [len(robots) for robots in self.members]
        firsts = [site.access[robots[0]] for robots in self.members]
        buildings = list(dict.fromkeys(access.building for access in firsts))
        tables = [building.distances.matrix for building in buildings]
        kinds = [(*one.model, buildings.index(one.building), True) for one in firsts]
        rows = [_charger_rows([site.access[r] for r in robots]) for robots in self.members]
        charger_metres = np.full((len(rows), max(map(len, rows)), count), np.inf)
        for kind, own in enumerate(rows):
            charger_metres[kind, : len(own)] = own[:, :count]
        shortfall = FULL - scenario.thresholds
        self._falls = np.log(FULL / scenario.thresholds)
        self._fixed = Problem(
            kinds=np.array(kinds, KIND),
            metres=np.ascontiguousarray(tables[0][None] if len(tables) == 1 else tables),
            work=np.array([a.service_times + shortfall / a.model.restore_rate for a in firsts]),
            never=np.array([~access.can_serve for access in firsts]),
            charger=charger_metres.argmin(axis=1),
            charger_metres=charger_metres,
            lives=np.ones(count),
            losses=scenario.weights * self._falls**2,
            near=nearest_columns(site.distances.matrix[:count, :count]),
        )

    def problem(self, state: FleetState | None = None) -> Problem:
        """Returns the problem at the present rates, and at the figures that robots have learnt."""
        if state is None:
            return self._fixed
        kinds = self._fixed.kinds.copy()
        for kind, robots in zip(kinds, self.members, strict=True):
            kind["speed"] = sum(state.robots[robot].speed for robot in robots) / len(robots)
            kind["drain"] = sum(state.robots[robot].drain for robot in robots) / len(robots)
        kinds["charges"] = kinds["drain"] * _ENDLESS > FULL - kinds["reserve"]
        return self._fixed._replace(kinds=kinds, lives=self.lives(state))

    def lives(self, state: FleetState) -> Floats:
        """Returns the seconds from a restoration of each area until it is critical."""
        lives: Floats = self._falls / state.rates
        return lives


def _charger_rows(robots: Sequence[Access]) -> Floats:
    """Returns the metres from each charger of a kind. Of several docks, the farthest counts."""
    paths = [access.paths for access in robots]
    rows: Floats = np.max([one.rows[one.usable - one.chargers[0]] for one in paths], axis=0)
    return rows
