"""Defines the arrays that the compiled search works on. Times are seconds from the present.

`stops` has a row of `ROW` records for each robot, and then one for each of two drafts. A row's
record 0 is where and when its robot is next free. A place on a route is an area if its number is
below `settings.area_count`, and a charger otherwise.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.maps.site import Site
from mr_star.maps.travel import ChargerPaths
from mr_star.model.types import Bools, Floats, Ints
from mr_star.model.visits import VisitModel

Records = NDArray[Any]

ROW = 128
NONE = -1
WINDOWS = 16
"""The search knows this many coming windows of each area."""
TURNS = 8
"""It knows this many coming turns of other robots at each bay."""
_NEAR = 12


def _record(floats: str, ints: str) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype(fields)


AREA = _record(
    "rate life rest last loss_price critical_price spell_price cost draft_cost own "
    "service_time shut_for",
    "own_stamp stamp first first_draft has_hours",
)
"""`life` is the seconds from 100 to the threshold, and `last` when it was last at 100.

A robot that stays there restores it again after `rest`. `first` heads the list of its planned
visits in order of time. `own` is the latest visit in the route being timed. `own` and the draft's
fields are current only while their stamp is that of the settings. In a building, `rest` holds for
every robot, a `service_time` that is not negative replaces the robot's, and the area is shut for
`shut_for` seconds after the horizon.
"""

STOP = _record("depart done battery worked due", "place next charger")
"""`charger` is where the robot has to charge on its way here, or NONE. It leaves for this stop at
`depart`. `worked` sums the seconds it has been draining, and by `due` it must go to charge. `next`
is the following visit to the same area.
"""

ROBOT = _record(
    " ".join(VisitModel._fields) + " finish_at finish_battery late cushion",
    "table count timed finish",
)
"""A robot has the fields of `VisitModel`, so the functions of `mr_star.model.visits` apply to it.

Its `speed` and `drain` are those that it has learnt. Of the `count` records in its row, the first
`timed` begin within the horizon. `table` says which of the tables in `metres` is its own.

Unless `finish` is NONE, it must be at that area by `finish_at` with `finish_battery`, and is `late`
for it. It plans to keep the share `cushion` of the charge that it has used.
"""

BAY = np.dtype([("usable", "?"), ("count", "i8"), ("taken", "f8", (TURNS, 2))])
"""A robot may go to a charger that is `usable`. Each of `count` turns has a start and an end."""

DRAFT = _record("late", "robot start count timed")
"""A draft is a changed route. Its records before `start` are those of the robot's own row."""

SETTINGS = _record(
    "horizon fading work_price late_price",
    "area_count drafts stamp touched work random is_building",
)
"""Costs are summed until `horizon`. `work` counts the stops timed."""


class SearchState(NamedTuple):
    """Holds everything that the compiled search reads and writes.

    `metres[table, place, place]` holds the trips between areas, and `charger_metres[robot, charger
    - area_count, place]` those to or from a charger, which may be a robot's own dock. `nearest` and
    `to_nearest` give each robot's closest charger from each place. `near` lists the areas that
    are close to each place. `never` marks the areas that each robot cannot serve, and `barred`
    those that it has set aside too. `windows[area]` holds when each window opens and closes.
    `bays[robot, charger - area_count]` says when a charger is taken by another robot.
    """

    areas: Records
    stops: Records
    robots: Records
    drafts: Records
    settings: Records
    metres: Floats
    charger_metres: Floats
    nearest: Ints
    to_nearest: Floats
    never: Bools
    barred: Bools
    windows: Floats
    bays: Records
    near: NDArray[np.int32]
    touched: NDArray[np.int32]


def empty_state(site: Site, paths: Sequence[ChargerPaths], seed: int) -> SearchState:
    """Returns a state with no stop on any route. `paths` holds each robot's ways to charge."""
    scenario, places, count = site.scenario, site.places, len(site.scenario.areas)
    robots, settings = np.zeros(len(paths), ROBOT), np.zeros(1, SETTINGS)
    settings["area_count"], settings["random"] = count, seed
    settings["is_building"] = not site.is_uniform
    robots["count"], robots["finish"] = 1, NONE
    buildings = list(dict.fromkeys(access.building for access in site.access))
    robots["table"] = [buildings.index(access.building) for access in site.access]
    tables = [building.distances.matrix for building in buildings]
    models = [access.model for access in site.access]
    areas, never = np.zeros(len(places), AREA), np.zeros((len(paths), len(places)), bool)
    own_times = (area.service_time for area in scenario.areas)
    areas["service_time"][:count] = [NONE if seconds is None else seconds for seconds in own_times]
    areas["has_hours"][:count] = [bool(area.hours) for area in scenario.areas]
    if not site.is_uniform:
        never[:, :count] = [~access.can_serve for access in site.access]
    for name in VisitModel._fields:
        robots[name] = [getattr(model, name) for model in models]
    charger_metres = np.full((len(paths), len(places) - count, len(places)), np.inf)
    charger_metres[:, places.chargers - count] = [own.rows for own in paths]
    near = np.empty((len(places), min(_NEAR, count)), np.int32)
    for place, row in enumerate(site.distances.matrix):
        others = np.where(places.areas == place, np.inf, row[places.areas])
        near[place] = others.argsort(kind="stable")[:_NEAR]
    return SearchState(
        areas=areas,
        stops=np.zeros((len(paths) + 2) * ROW, STOP),
        robots=robots,
        drafts=np.zeros(2, DRAFT),
        settings=settings,
        metres=np.ascontiguousarray(tables[0][None] if len(tables) == 1 else tables),
        charger_metres=charger_metres,
        nearest=np.array([own.nearest for own in paths]),
        to_nearest=np.array([own.to_nearest for own in paths]),
        never=never,
        barred=never.copy(),
        windows=np.full((count if scenario.has_hours else 1, WINDOWS, 2), np.inf),
        bays=np.zeros((len(paths), len(places) - count if scenario.bays else 0), BAY),
        near=near,
        touched=np.zeros(count, np.int32),
    )
