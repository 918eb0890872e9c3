"""The `site_view` node draws the floors, the areas, jurisdictions, crises and robots for RViz."""

from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import MarkerArray

from mr_star.drawing.layout import FloorLayout
from mr_star.drawing.snapshot import FleetSnapshot
from mr_star.maps.site import read_grids
from mr_star.messages.grid import map_message, site_maps
from mr_star.messages.markers import MARKERS, MarkerBuilder
from mr_star.model.events import AreaLevels, Assignments, Crisis, RobotStatus, Roster
from mr_star.ros.adapters.fleet_node import FleetNode, latched, make_message

_REDRAW = 0.5


class SiteView(FleetNode):
    """Redraws twice a wall second, however fast the run goes."""

    def __init__(self) -> None:
        super().__init__("site_view")
        self._snapshot = FleetSnapshot(self.scenario)
        layout = FloorLayout(self.scenario, read_grids(self.scenario))
        self._marker_builder = MarkerBuilder(layout, make_message)
        for kind in (AreaLevels, Assignments, Crisis, Roster):
            self.listen(kind, self._snapshot.add, depth=1)
        self.listen(RobotStatus, self._snapshot.add)
        self._markers = self.create_publisher(MarkerArray, MARKERS.name, latched(1))
        for topic, grid in site_maps(layout).items():
            publisher = self.create_publisher(OccupancyGrid, topic.name, latched(1))
            publisher.publish(map_message(make_message, grid, 0.0))
        self.wall_timer(_REDRAW, self._draw)

    def _draw(self) -> None:
        self._markers.publish(
            self._marker_builder.markers(self._snapshot, self._snapshot.time, labelled=True)
        )


NODE = SiteView
