"""The figure of routes, on several floors."""

import numpy as np
from two_floors import building

from mr_star.drawing.layout import FloorLayout
from mr_star.experiments import figures


def test_no_route_is_drawn_across_floors(tmp_path):
    site = building(tmp_path)
    (plot,) = figures._routes("two", site, ["h-bfvg"]).axes
    frames = FloorLayout(site.scenario, site.grids).frames
    floors = [
        {
            floor
            for point in line.get_xydata()
            for floor, frame in enumerate(frames)
            if np.all((point >= frame[:2]) & (point <= np.add(frame[:2], frame[2:])))
        }
        for line in plot.lines
        if line.get_marker() == "None"
    ]
    assert set(map(frozenset, floors)) == {frozenset([0]), frozenset([1])}
    assert [text.get_text() for text in plot.texts] == list(site.scenario.floor_names)
