"""The arrays that the compiled search works on. Times are seconds from the present.

Here the station's index is the number of areas. `stops` has a row of `ROW` records for each robot,
and then one for each of two drafts. A row's record 0 is where and when its robot is next free.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.maps.site import Site
from mr_star.model.types import STATION, Bools, Floats

Records = NDArray[Any]

ROW = 128
NONE = -1
_NEAR = 12


def _record(floats: str, ints: str) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    return np.dtype(fields)


AREA = _record(
    "rate life rest last loss_price critical_price spell_price cost draft_cost own",
    "own_stamp stamp first first_draft",
)
"""`life` is the seconds from 100 to the threshold, and `last` when it was last at 100.

A robot that stays there restores it again after `rest`. `first` heads the list of its planned
visits in order of time. `own` is the latest visit in the route being timed. `own` and the draft's
fields are current only while their stamp is that of the settings.
"""

STOP = _record("depart done battery worked due", "place next charges")
"""`charges` says that the robot has to charge on its way here, and it leaves the charger at
`depart`. `worked` sums the seconds it has been draining, and by `due` it must go to charge. `next`
is the following visit to the same area.
"""

ROBOT = _record("speed drain", "count timed")
"""Of the `count` records in its row, the first `timed` begin within the horizon."""

DRAFT = _record("", "robot start count timed")
"""A changed route. Its records before `start` are those of the robot's own row."""

SETTINGS = _record(
    "horizon fading work_price reserve margin charge_rate restore_rate service_time",
    "station drafts stamp touched work random",
)
"""Costs are summed until `horizon`. `work` counts the stops timed."""


class Board(NamedTuple):
    """`home[robot]` is the metres from each place to its charger, and `near` lists close areas."""

    areas: Records
    stops: Records
    robots: Records
    drafts: Records
    settings: Records
    metres: Floats
    home: Floats
    barred: Bools
    near: NDArray[np.int32]
    touched: NDArray[np.int32]


def empty_board(site: Site, seed: int) -> Board:
    """A board with no stop on any route."""
    scenario, fleet, count = site.scenario, site.scenario.robots, len(site.scenario.areas)
    metres = np.ascontiguousarray(site.distances.matrix)
    docks = map(fleet.docks.get, fleet.names)
    home = np.array([site.distances_from(d.point if d else scenario.station) for d in docks])
    home[:, STATION] = 0.0
    near = np.empty((count + 1, min(_NEAR, count)), np.int32)
    for place, row in enumerate(metres):
        others = np.where(np.arange(count) == place, np.inf, row[:-1])
        near[place] = others.argsort(kind="stable")[:_NEAR]
    robots, settings = np.zeros(len(home), ROBOT), np.zeros(1, SETTINGS)
    robots["count"] = 1
    settings["station"], settings["random"] = count, seed
    settings["reserve"], settings["margin"] = fleet.battery.reserve, fleet.battery.margin
    settings["charge_rate"] = fleet.battery.charge_rate
    settings["restore_rate"], settings["service_time"] = fleet.restore_rate, fleet.service_time
    return Board(
        areas=np.zeros(count + 1, AREA),
        stops=np.zeros((len(home) + 2) * ROW, STOP),
        robots=robots,
        drafts=np.zeros(2, DRAFT),
        settings=settings,
        metres=metres,
        home=home,
        barred=np.zeros(home.shape, bool),
        near=near,
        touched=np.zeros(count, np.int32),
    )
