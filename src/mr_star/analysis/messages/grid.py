"""A map as a message."""

from typing import Any

from mr_star.analysis.messages.topics import Factory, Topic, stamp
from mr_star.maps.grid import Grid

MAP = Topic("map", "nav_msgs/msg/OccupancyGrid", 1)


def map_message(make: Factory, grid: Grid, time: float) -> Any:
    """The message for `MAP`."""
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
