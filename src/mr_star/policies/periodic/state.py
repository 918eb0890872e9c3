"""Defines the arrays that the compiled search for a patrol works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mr_star.model.types import Floats, Ints

NONE = -1

GROUP = np.dtype(
    [(name, "i8") for name in ("kind", "robots", "count", "replaces")]
    + [(name, "f8") for name in ("headway", "cost", "worst", "short")]
)
"""A group's `robots` follow each other at `headway` seconds on a walk of `count` stops.

`worst` is the largest ratio of an area's gap between restorations to its life, and `cost` sums a
high power of those ratios. `short` is the percent that batteries lack. A draft `replaces` a group.
"""

SETTINGS = np.dtype(
    [(name, "i8") for name in ("groups", "drafts", "squarings", "work", "random", "is_least_work")]
    + [(name, "f8") for name in ("scale", "penalty", "best", "limit")]
)
"""A ratio is multiplied by `scale` and then squared `squarings` times. Each second of work that a
battery lacks lengthens a walk by `penalty`. `work` counts the stops timed. With a `limit` on the
ratio, a group's cost is instead its areas' loss, or its work when it is slowed to that limit.
"""

STOP = np.dtype(
    [(n, "f8") for n in ("arrive", "done", "took", "phase", "battery", "spare", "least")]
)
"""`took` includes the trip, and `phase` is `done` modulo the headway.

`battery` is that on arrival, and `spare` what the battery rule leaves over. A `Lap` holds the least
`spare` until the next charge, and in `least` the battery with which a robot can keep its times.
"""


class Groups(NamedTuple):
    """Holds a row of `walks` for each record of `groups`."""

    groups: NDArray[Any]
    walks: NDArray[np.int32]


class PatrolSearch(NamedTuple):
    """Holds the present groups, followed by two drafts, and the `best` groups that were found.

    Each area is on the walk of `group_of[area]` alone. Timing a walk fills in `stops`, the
    longest `gaps` of its areas, and the sum of the `cubes` of their gaps, in headways. It lists an
    area's visits from `first[area]` through `following[stop]`.
    """

    groups: NDArray[Any]
    walks: NDArray[np.int32]
    best: Groups
    settings: NDArray[Any]
    group_of: Ints
    stops: NDArray[Any]
    gaps: Floats
    cubes: Floats
    first: Ints
    following: Ints


def empty_search(areas: int, robots: int, seed: int) -> PatrolSearch:
    """Returns a search with no group."""
    room, settings = 6 * areas + 16, np.zeros(1, SETTINGS)
    settings["random"], settings["scale"] = seed, 1.0
    groups, walks = np.zeros(robots + 2, GROUP), np.zeros((robots + 2, room), np.int32)
    return PatrolSearch(
        groups=groups,
        walks=walks,
        best=Groups(groups.copy(), walks.copy()),
        settings=settings,
        group_of=np.full(areas, NONE),
        stops=np.zeros(room, STOP),
        gaps=np.zeros(areas),
        cubes=np.zeros(areas),
        first=np.full(areas, NONE),
        following=np.zeros(room, np.intp),
    )
