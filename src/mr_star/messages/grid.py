"""Turns the maps of a site into `nav_msgs/OccupancyGrid` messages and back."""

from typing import Any

import numpy as np

from mr_star.drawing.layout import FloorLayout
from mr_star.drawing.shades import overview
from mr_star.errors import InputError
from mr_star.maps.grid import FREE, OCCUPIED, Grid
from mr_star.messages.topics import Factory, Topic, stamp
from mr_star.model.limits import FARTHEST, FINEST_CELL, MOST_CELLS
from mr_star.model.types import Point

MAP = Topic("map", "nav_msgs/msg/OccupancyGrid", 1)
OVERVIEW = MAP._replace(name="floors/overview")
"""All floors side by side, for viewers. It is not on `MAP`, where Nav2 could take it for a map."""


def floor_topics(floor: int) -> tuple[Topic, Topic]:
    """Returns the topics of a floor's map and mask. They go by number, since a name is any text."""
    return (
        MAP._replace(name=f"floors/map_{floor + 1}"),
        MAP._replace(name=f"floors/keepout_{floor + 1}"),
    )


def site_maps(layout: FloorLayout) -> dict[Topic, Grid]:
    """Returns what each topic of a site's maps holds. A mask has the cells of its floor's map."""
    maps = {}
    for floor, grid in enumerate(layout.grids):
        own, mask = floor_topics(floor)
        if grid:
            maps[MAP if layout.is_single else own] = grid
        if grid and grid.keepout is not None:
            cells = np.where(grid.keepout, np.int8(OCCUPIED), np.int8(FREE))
            maps[mask] = Grid(cells, grid.resolution, grid.origin)
    if layout.has_keepout or not layout.is_single:
        maps[OVERVIEW] = overview(layout)
    return maps


def map_message(make: Factory, grid: Grid, time: float) -> Any:
    """Returns the message for a topic of `site_maps`."""
    origin = make(
        "geometry_msgs/msg/Pose",
        position=make("geometry_msgs/msg/Point", x=grid.origin.x, y=grid.origin.y, z=0.0),
        orientation=make("geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=0.0, w=1.0),
    )
    info = make(
        "nav_msgs/msg/MapMetaData",
        map_load_time=stamp(make, time),
        resolution=grid.resolution,
        width=grid.cells.shape[1],
        height=grid.cells.shape[0],
        origin=origin,
    )
    header = make("std_msgs/msg/Header", stamp=stamp(make, time), frame_id="map")
    return make(MAP.type, header=header, info=info, data=grid.cells.ravel())


def read_grid(message: Any) -> Grid:
    """Returns the map in a message from a topic of `site_maps`."""
    info, corner = message.info, message.info.origin.position
    if not 0 < info.width * info.height == len(message.data) <= MOST_CELLS:
        raise InputError(f"it has {len(message.data)} cells for {info.width} x {info.height}")
    if not (FINEST_CELL <= info.resolution < FARTHEST and abs(corner.x) + abs(corner.y) < FARTHEST):
        raise InputError("its resolution or origin is absurd")
    cells = np.array(message.data, np.int8).reshape(info.height, info.width)
    # The message has single precision, which turns 0.05 into 0.0500000007.
    return Grid(cells, float(f"{info.resolution:.7g}"), Point(corner.x, corner.y))
