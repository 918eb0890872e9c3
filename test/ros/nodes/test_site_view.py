"""`site_view` over DDS."""

import numpy as np
from support import TWO_ROOMS, write_map, write_scenario

from mr_star.maps.site import read_grids
from mr_star.messages.grid import MAP, read_grid
from mr_star.ros.bringup.actions import Node
from mr_star.scenario.reader import read_scenario


def test_it_shows_each_floor_and_offers_no_map_to_nav2(graph, tmp_path):
    (tmp_path / "mask").mkdir()
    rooms = {"map": str(write_map(tmp_path, TWO_ROOMS))}
    mask = str(write_map(tmp_path / "mask", "#", origin=(16, 1)))
    floors = {"ground": rooms, "1st floor": {**rooms, "keepout": mask}}
    lifts = [{"name": "east", "time": 30, "doors": {name: {"x": 4, "y": 4} for name in floors}}]
    path = write_scenario(tmp_path, [(17, 4)], station={"x": 2, "y": 2}, floors=floors, lifts=lifts)
    names = ("map_1", "map_2", "keepout_2", "overview")
    maps = {name: graph.collect(MAP.type, f"floors/{name}") for name in names}
    drawings = graph.collect("visualization_msgs/msg/MarkerArray", "markers")
    graph.start(Node("site_view", parameters={"scenario": str(path)}))
    graph.until(lambda: drawings and all(maps.values()))
    upstairs = read_grids(read_scenario(path))[1]
    assert np.array_equal(read_grid(maps["map_2"][0]).cells, upstairs.cells)
    assert np.array_equal(read_grid(maps["keepout_2"][0]).cells == 100, upstairs.keepout)
    assert {marker.text for marker in drawings[0].markers} >= {"ground", "1st floor", "east"}
    assert graph.node.count_publishers("map") == 0
