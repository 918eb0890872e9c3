"""Makes a Gazebo Harmonic world with its robots in it. It needs no mesh and no download."""

from collections.abc import Iterator, Sequence

import numpy as np

from mr_star.maps.grid import Grid
from mr_star.model.scenario import Scenario
from mr_star.model.types import Bools, Point, Pose
from mr_star.sim.worlds.parts import body_radius, charger_marks, fill, number, solid_cells

LASER_HEIGHT = 0.25

_FLAG_BITS = 24
_ALL_FLAGS = 2**32 - 1
_WALL, _AREA, _CHARGER = "0.4 0.4 0.4 1", "0.18 0.55 0.34 1", "1 0.65 0 1"


def gazebo_world(scenario: Scenario, grid: Grid, docks: Sequence[Pose]) -> str:
    """Returns the world's SDF."""
    walls = []
    for i, (bottom, top, left, right) in enumerate(rectangles(solid_cells(grid))):
        x = grid.origin.x + (left + right) / 2 * grid.resolution
        y = grid.origin.y + (bottom + top) / 2 * grid.resolution
        size = " ".join(number(cells * grid.resolution) for cells in (right - left, top - bottom))
        shape = _shape(Point(x, y), 0.5, f"<box><size>{size} 1</size></box>")
        walls.append(f'<collision name="c{i}">{shape}</collision>{_visual(f"v{i}", shape, _WALL)}')
    disc = "<cylinder><radius>0.3</radius><length>0.004</length></cylinder>"
    marks = [
        _visual(name, _shape(point, 0.002, disc), _CHARGER)
        for name, point in charger_marks(scenario).items()
    ]
    marks += [
        _visual(f"area_{i}", _shape(area.point, 0.002, disc), _AREA)
        for i, area in enumerate(scenario.areas, 1)
    ]
    width, height = grid.size
    text = fill(
        "gazebo_site.sdf",
        centre_x=grid.origin.x + width / 2,
        centre_y=grid.origin.y + height / 2,
        width=width,
        height=height,
        walls="\n".join(walls),
        marks="\n".join(marks),
        robots="\n".join(_robot(scenario, index, dock) for index, dock in enumerate(docks)),
    )
    return text + "\n"


def rectangles(cells: Bools) -> Iterator[tuple[int, int, int, int]]:
    """Covers the cells with rectangles (bottom, top, left, right), top and right exclusive."""
    growing: dict[tuple[int, int], int] = {}
    for row, line in enumerate(np.pad(cells, ((0, 1), (1, 1)))):
        edges = np.flatnonzero(line[1:] != line[:-1]).tolist()
        runs = {run: growing.pop(run, row) for run in zip(edges[::2], edges[1::2], strict=True)}
        yield from ((bottom, row, *run) for run, bottom in growing.items())
        growing = runs


def _robot(scenario: Scenario, index: int, dock: Pose) -> str:
    robot = scenario.fleet[index]
    radius = body_radius(robot.type.radius)
    offset = 0.7 * radius
    flag = 1 << index % _FLAG_BITS
    wheels = (
        fill("gazebo_wheel.sdf", side=s, y=y) for s, y in (("left", offset), ("right", -offset))
    )
    return fill(
        "gazebo_robot.sdf",
        name=robot.name,
        **dock._asdict(),
        radius=radius,
        offset=offset,
        track=2 * offset,
        wheels="\n".join(wheels),
        speed=robot.type.speed,
        laser_height=LASER_HEIGHT,
        flag=flag,
        mask=_ALL_FLAGS - flag,
    )


def _shape(centre: Point, z: float, geometry: str) -> str:
    pose = f"{number(centre.x)} {number(centre.y)} {z} 0 0 0"
    return f"<pose>{pose}</pose><geometry>{geometry}</geometry>"


def _visual(name: str, shape: str, colour: str) -> str:
    return f'<visual name="{name}">{shape}<material><diffuse>{colour}</diffuse></material></visual>'
