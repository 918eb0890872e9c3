"""Draws the shipped maps, each about its origin: `python scripts/draw_maps.py maps`.

Obstacles are outlines around unknown space, as a laser sees them. Filled blocks make AMCL drift.
"""

import math
import random
import sys
from pathlib import Path

from PIL import Image, ImageDraw

RESOLUTION = 0.1
FREE, UNKNOWN, WALL = 254, 205, 0
DOOR = 1.8
HOSPITAL = (48, 32)

YAML = """\
image: {name}.png
mode: trinary
resolution: {resolution}
origin: [{x}, {y}, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
"""


class Canvas:
    """A map to draw on in metres."""

    def __init__(self, width: float = 80, height: float = 60, *, is_walled: bool = True) -> None:
        self.width, self.height = width, height
        self.image = Image.new("L", (round(width / RESOLUTION), round(height / RESOLUTION)), FREE)
        self._draw = ImageDraw.Draw(self.image)
        if is_walled:
            self._draw.rectangle((0, 0, self.image.width - 1, self.image.height - 1), None, WALL, 2)

    def box(self, x: float, y: float, width: float, height: float, fill: int | None) -> None:
        """Draws walls around a rectangle with its centre at (x, y)."""
        self._draw.rectangle(self._bounds(x, y, width, height), fill, WALL, 2)

    def disc(self, x: float, y: float, radius: float) -> None:
        """Draws a round obstacle."""
        self._draw.ellipse(self._bounds(x, y, 2 * radius, 2 * radius), UNKNOWN, WALL, 2)

    def door(self, x: float, y: float) -> None:
        """Draws an opening in a wall that runs along x."""
        self._draw.rectangle(self._bounds(x, y, DOOR, 0.8), FREE)

    def _bounds(self, x: float, y: float, width: float, height: float) -> list[int]:
        left, top = x - width / 2 + self.width / 2, self.height / 2 - y - height / 2
        return [round(edge / RESOLUTION) for edge in (left, top, left + width, top + height)]


def office() -> Canvas:
    """Returns four rows of rooms along two corridors, around a lobby with the station."""
    canvas = Canvas()
    furniture = random.Random(1)
    for side in (-1, 1):
        # (centre, depth, the edges with a door) of the outer and the inner row
        for middle, depth, doors in ((24, 12, (18,)), (8.5, 13, (15,))):
            for x in (-35.5, -26.5, -17.5, -8.5, 8.5, 17.5, 26.5, 35.5):
                y = side * middle
                canvas.box(x, y, 9, depth, None)
                for edge in (*doors, *((2,) if middle < 15 and abs(x) in (17.5, 35.5) else ())):
                    canvas.door(x + furniture.choice((-2, 0, 2)), side * edge)
                for across in (-2.8, 2.8):
                    along = furniture.uniform(-2.5, 2.5)
                    canvas.box(x + across, y + along, 1.2, furniture.uniform(1.6, 3), UNKNOWN)
        for y in (7, 12, 22, 26):
            canvas.disc(side * 2.2, side * y, 0.35)
    return canvas


def cluttered() -> Canvas:
    """Returns an open yard with crates and trees, and a clearing for the station."""
    canvas = Canvas()
    chance = random.Random(2)
    placed = [((0.0, 0.0), 4.0)]
    for _ in range(700):
        x, y = chance.uniform(-37, 37), chance.uniform(-27, 27)
        width, height = chance.uniform(0.8, 4), chance.uniform(0.8, 4)
        reach = math.hypot(width, height) / 2
        if all(math.dist((x, y), centre) > reach + size + 1.6 for centre, size in placed):
            placed.append(((x, y), reach))
            if chance.random() < 0.5:
                canvas.box(x, y, width, height, UNKNOWN)
            else:
                canvas.disc(x, y, width / 2)
    return canvas


def hospital_ground() -> Canvas:
    """Returns the hospital's ground floor, which has benches in its hall."""
    canvas = _hospital_floor(random.Random(3))
    for x in (-7.5, 7.5):
        canvas.box(x, -5.2, 0.6, 2.4, UNKNOWN)
    return canvas


def hospital_first() -> Canvas:
    """Returns the hospital's first floor, which has the same walls and other furniture."""
    return _hospital_floor(random.Random(4))


def hospital_keepout() -> Canvas:
    """Returns the ground floor's mask, which bars the east passage: stretchers need it clear."""
    canvas = Canvas(*HOSPITAL, is_walled=False)
    canvas.box(22.5, 0, 3, 13, WALL)
    return canvas


def _hospital_floor(furniture: random.Random) -> Canvas:
    """Returns twenty rooms on a ring of corridors 3 m wide, around a hall with a lift shaft."""
    canvas = Canvas(*HOSPITAL)
    # (the centres along x, the centre along y, width, depth, the edge with the door) of each row
    rows = (
        ((-20, -12, -4, 4, 12, 20), 13, 8, 6, 10),
        ((-17.75, -11.25, 11.25, 17.75), 3.5, 6.5, 7, 7),
    )
    for side in (-1, 1):
        for centres, middle, width, depth, edge in rows:
            for x in centres:
                canvas.box(x, side * middle, width, depth, None)
                canvas.door(x + furniture.choice((-1, 0, 1)), side * edge)
                for across in (1.2 - width / 2, width / 2 - 1.2):
                    along = side * middle + furniture.uniform(-0.8, 0.8)
                    canvas.box(x + across, along, 1, furniture.uniform(1.4, 2.2), UNKNOWN)
    canvas.box(-6.8, 0, 2.4, 3, UNKNOWN)
    return canvas


def main(folder: Path) -> None:
    """Writes each map's image and YAML."""
    for draw in (office, cluttered, hospital_ground, hospital_first, hospital_keepout):
        name, canvas = draw.__name__, draw()
        canvas.image.save(folder / f"{name}.png", optimize=True)
        text = YAML.format(
            name=name, resolution=RESOLUTION, x=-canvas.width / 2, y=-canvas.height / 2
        )
        (folder / f"{name}.yaml").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
