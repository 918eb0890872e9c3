"""The `site_view` node: the map, the areas and the robots, for RViz."""

from typing import Any

from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import Marker, MarkerArray

from mr_star.analysis.messages.grid import MAP, map_message
from mr_star.maps.map_file import read_map
from mr_star.model.events import AreaLevels, RobotStatus
from mr_star.model.types import Point
from mr_star.ros.nodes.base import FleetNode, latched, make_message
from mr_star.ros.nodes.geometry import MAP_FRAME

_REDRAW = 0.5
# From the Okabe-Ito palette, which colour-blind readers can tell apart.
_SAFE, _CRITICAL, _ROBOT = (0.0, 0.45, 0.7), (0.84, 0.37, 0.0), (0.8, 0.47, 0.65)
_TEXT = (0.1, 0.1, 0.1)


class SiteView(FleetNode):
    """Redraws twice a wall second, however fast the run goes."""

    def __init__(self) -> None:
        super().__init__("site_view")
        self._areas: AreaLevels | None = None
        self._robots: dict[int, RobotStatus] = {}
        self.listen(AreaLevels, lambda areas: setattr(self, "_areas", areas), depth=1)
        self.listen(RobotStatus, lambda status: self._robots.update({status.robot: status}))
        self._markers = self.create_publisher(MarkerArray, "markers", latched(1))
        if self.scenario.map:
            grid = map_message(make_message, read_map(self.scenario.map), 0.0)
            self.create_publisher(OccupancyGrid, MAP.name, latched(1)).publish(grid)
        self.wall_timer(_REDRAW, self._draw)

    def _draw(self) -> None:
        scenario, markers = self.scenario, []
        for index, level in enumerate(self._areas.levels if self._areas else ()):
            area = scenario.areas[index]
            colour = _CRITICAL if level <= scenario.thresholds[index] else _SAFE
            markers += _spot("areas", index, area.point, 1.0, colour, f"{area.name}\n{level:.0f}")
        for index, status in self._robots.items():
            label = f"{scenario.robots.names[index]}\n{status.battery:.0f}%"
            size = max(2 * scenario.robots.radius, 0.5)
            markers += _spot("robots", index, status.position, size, _ROBOT, label)
        self._markers.publish(MarkerArray(markers=markers))


def _spot(
    group: str, index: int, at: Point, size: float, colour: tuple[float, ...], label: str
) -> list[Any]:
    """A ball with a label beside it."""
    ball = Marker(ns=group, id=index, type=Marker.SPHERE)
    text = Marker(ns=f"{group}/labels", id=index, type=Marker.TEXT_VIEW_FACING, text=label)
    for marker, rgb, scale, lift in ((ball, colour, size, 0.0), (text, _TEXT, 0.7, size + 0.5)):
        marker.header.frame_id = MAP_FRAME
        marker.pose.position.x, marker.pose.position.y = at.x, at.y + lift
        marker.pose.position.z = 0.5
        marker.scale.x = marker.scale.y = marker.scale.z = scale
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *rgb, 1.0
    return [ball, text]


NODE = SiteView
