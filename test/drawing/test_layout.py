"""How floors are laid side by side."""

from itertools import combinations

import numpy as np
import pytest
from support import make_site
from two_floors import DOORS, HALL, THEATRE, WARD, building

from mr_star.drawing.labels import robot_label
from mr_star.drawing.layout import FloorLayout
from mr_star.drawing.shades import KEEPOUT_GREY, overview
from mr_star.maps.grid import FREE, OCCUPIED
from mr_star.model.types import Point


def tower(count):
    names = [f"f{floor}" for floor in range(count)]
    points = [(3 + 7 * i, -5 * i, {"floor": name}) for i, name in enumerate(names)]
    lift = {"name": "l", "time": 9, "doors": {name: {"x": 1, "y": 1} for name in names}}
    return make_site(points, floors={name: {} for name in names}, lifts=[lift]).scenario


def test_one_floor_keeps_its_coordinates_and_has_no_title():
    scenario = make_site([(10, 3), (-4, 8)]).scenario
    layout = FloorLayout(scenario)
    assert (layout.places, layout.titles()) == (scenario.place_table.points, [])
    assert layout.view == layout.views[0]


@pytest.mark.parametrize("count", [2, 3, 7])
def test_floors_lie_apart_within_the_view_and_hold_their_places(count):
    layout = FloorLayout(tower(count))

    def holds(view, x, y):
        return view.x <= x <= view.x + view.width and view.y <= y <= view.y + view.height

    assert layout.offsets[0] == (0, 0)
    for a, b in combinations(layout.frames, 2):
        assert b.x > a.x + a.width or b.y + b.height < a.y
    for point, floor in zip(layout.places, layout.scenario.place_table.floors, strict=True):
        assert holds(layout.frames[floor], *point)
        assert holds(layout.view, *point)
    assert [name for name, at in layout.titles() if holds(layout.view, *at)] == [
        f"f{floor}" for floor in range(count)
    ]
    assert np.array_equal(np.unique(overview(layout).cells), [-1, FREE])


def test_the_overview_has_each_floors_walls_and_zones_where_its_places_are_drawn(tmp_path):
    site = building(tmp_path)
    layout = FloorLayout(site.scenario, site.grids)
    grid = overview(layout)
    spots = [(DOORS[0], 0), (DOORS[1], 1), ((10, 1.5), 0), ((110, 51.5), 1), ((17, 2), 0)]
    spots.append(((117, 52), 1))
    cells = [grid.cells[grid.cell_at(layout.at(Point(*at), floor))] for at, floor in spots]
    assert cells == [FREE, FREE, OCCUPIED, OCCUPIED, KEEPOUT_GREY, FREE]
    assert list(map(len, layout.by_floor([THEATRE, HALL, WARD]))) == [2, 1]


def test_a_robots_type_is_named_only_where_it_tells_something():
    mixed = make_site(robots=[{"type": "uv", "count": 1}, {"type": "mop", "names": ["ada"]}])
    assert [robot_label(mixed.scenario, robot) for robot in (0, 1)] == ["uv_1", "ada (mop)"]
    assert robot_label(make_site(robots=[{"type": "mop", "names": ["ada"]}]).scenario, 0) == "ada"
