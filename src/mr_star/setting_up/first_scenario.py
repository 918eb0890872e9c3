"""Writes the commented scenario of `mr-star init`."""

import json
import logging
import math
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from mr_star.errors import InputError
from mr_star.maps.map_file import map_yaml, read_map
from mr_star.maps.map_floor import MapFloor
from mr_star.model.limits import MOST_AREAS_ON_A_MAP
from mr_star.model.robots import RobotType
from mr_star.model.scenario import FORMAT, Area
from mr_star.model.types import FULL, Point
from mr_star.resources import share_dir
from mr_star.scenario.area_table import read_area_table
from mr_star.scenario.areas import AREA_KEYS, AreaContext, read_areas
from mr_star.scenario.problems import Problems
from mr_star.setting_up.layout import Layout

_log = logging.getLogger(__name__)
_HALF_LIFE = 600.0
_AREAS_A_ROBOT = 8
_LONGEST_NUDGE = 1.0
_PLAIN_WORD = re.compile(r"(?!(?i:y|n|yes|no|on|off|true|false|null)\Z)[A-Za-z][\w./-]*", re.ASCII)

_TEMPLATE = """\
# yaml-language-server: $schema={schema}
# Units are metres, seconds and percent. After a change, run: mr-star check {name}
format: {format}
map: {map}
duration: {duration}  # of a simulated run
threshold: 50  # a restored area is at level 100, and critical at or below this

# Where robots charge. Positions are in the map's frame: read them off the picture.
station: {{x: {station.x}, y: {station.y}}}

# These figures are a start. Put in those of your robots.
robots:
  count: {robots}  # `mr-star size {name}` finds how many you need
  speed: 1.0  # metres a second
  radius: {radius}
  service_time: 0  # seconds of work at each area, however low its level
  restore_rate: 25  # levels a second, after that
  battery:
    drain: 0.1  # percent a second of driving or working: 0.1 lasts 17 minutes, 0.007 four hours
    charge_rate: 25  # percent a second: 0.028 takes an hour
    reserve: 20  # no visit starts below this

# half_life is the seconds in which an area's level halves.{rates}
# An area can also have its own level (at the start), threshold and weight.
areas:
{areas}

planner:
  policy: h-bfvg-cm  # lookahead often needs fewer robots

# To try a busy spell, or the loss of a robot:
# surges:
#   - {{start: 600, end: 900, factor: 4, areas: [{first}]}}
# faults:
#   - {{at: 600, robot: robot_1, kind: stops}}
"""


@dataclass(frozen=True)
class InitOptions:
    """Holds what the user gave. `areas` is a number or a table. None leaves a choice to us."""

    map: Path
    out: Path
    areas: int | Path | None = None
    robots: int | None = None
    station: Point | None = None
    radius: float = 0.25
    seed: int = 0


def first_scenario(options: InitOptions) -> str:
    """Returns the text of the file `options.out`."""
    path = map_yaml(options.map)
    floor = MapFloor(read_map(path), options.radius)
    if cause := floor.why_nothing_fits():
        raise InputError(f"{path}: {cause}, or give --radius")
    areas, guessed = _from_table(options.areas) if isinstance(options.areas, Path) else ([], True)
    places = [area.point for area in areas if floor.grid.cell_at(area.point)]
    robot = RobotType((), radius=options.radius)
    layout = Layout(floor, robot, options.seed, [options.station] if options.station else places)
    station = options.station or layout.station(places)
    if not isinstance(options.areas, Path):
        areas = _spread_areas(layout, station, options.areas, path)
    longest = max(math.log(2) / area.decay_rate for area in areas)
    return _TEMPLATE.format(
        schema=(share_dir() / "config" / "scenario.schema.json").as_uri(),
        name=options.out.name,
        format=FORMAT,
        map=_quoted(_path_from(options.out.parent, path)),
        duration=max(2100, min(round(3.5 * longest), 30 * 86_400)),
        station=station,
        robots=options.robots or min(math.ceil(len(areas) / _AREAS_A_ROBOT), 100),
        radius=options.radius,
        rates=f" {_HALF_LIFE:g} is a guess: put in your own." if guessed else "",
        areas="\n".join(_area_line(area, floor, layout) for area in areas),
        first=_quoted(areas[0].name),
    )


def _spread_areas(layout: Layout, station: Point, count: int | None, path: Path) -> list[Area]:
    spots = layout.areas(station, count or layout.usual_count)
    if len(spots) < (count or 1):
        raise InputError(
            f"{path}: a robot fits at only {len(spots)} spots that it can reach from the station, "
            f"too few for {count or 'any'} areas; check the resolution, or give --radius"
        )
    return [Area(f"area_{i}", *spot, math.log(2) / _HALF_LIFE) for i, spot in enumerate(spots, 1)]


def _from_table(path: Path) -> tuple[list[Area], bool]:
    """Returns the areas, and whether any lacks a rate."""
    problems = Problems()
    columns = [key for key in AREA_KEYS if not key.endswith("_value")]
    entries = read_area_table(path, columns, problems)
    read = read_areas(entries, AreaContext(half_life=_HALF_LIFE))
    problems.refuse()
    if not 0 < len(read) <= MOST_AREAS_ON_A_MAP:
        raise InputError(f"{path}: must have 1 to {MOST_AREAS_ON_A_MAP:,} areas, not {len(read):,}")
    guessed = sum(not entry.mapping().keys() & {"decay_rate", "half_life"} for entry in entries)
    if guessed:
        _log.warning("%s: %d areas have no half_life, and get %g s", path, guessed, _HALF_LIFE)
    return [area for area, _ in read.values() if area], bool(guessed)


def _area_line(area: Area, floor: MapFloor, layout: Layout) -> str:
    """Returns an area as YAML. One that lies just inside a wall is moved out of it."""
    note, free = "", layout.tidy(floor.nearest_free(area.point))
    if floor.obstruction(area.point) and math.dist(area.point, free) <= _LONGEST_NUDGE:
        note = f"moved from {area.point}, where no robot fits"
        _log.warning("area '%s' is now at %s, %s", area.name, free, note)
        area, note = replace(area, x=free.x, y=free.y), f"  # {note}"
    numbers = {
        "x": area.x,
        "y": area.y,
        "half_life": math.log(2) / area.decay_rate,
        "level": None if area.level == FULL else area.level,
        "threshold": area.threshold,
        "weight": None if area.weight == 1 else area.weight,
        "true_rate": area.true_rate,
    }
    given = "".join(f", {key}: {value:.12g}" for key, value in numbers.items() if value is not None)
    return f"  - {{name: {_quoted(area.name)}{given}}}{note}"


def _path_from(folder: Path, file: Path) -> str:
    """Returns the path of a file, relative if it is likely to be moved along with the folder."""
    relative = Path(os.path.relpath(file.absolute().parent.resolve() / file.name, folder.resolve()))
    return (relative if relative.parts.count("..") <= 2 else file.absolute()).as_posix()


def _quoted(text: str) -> str:
    if _PLAIN_WORD.fullmatch(text):
        return text
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)
