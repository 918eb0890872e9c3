"""A scenario on its floor: the paper's graph G, and the checks that need it."""

import math
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from mr_star.errors import InputError
from mr_star.maps.distances import Distances, StraightLines
from mr_star.maps.floor import Floor, OpenPlane
from mr_star.maps.grid import Grid
from mr_star.model.battery import Costs
from mr_star.model.limits import MOST_AREAS_ON_A_MAP
from mr_star.model.problems import Problems
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, STATION, Floats, Point

_LARGEST_STORED = 2500
_STATION = "the station"


@dataclass(frozen=True, eq=False)
class Site:
    """A scenario, the floor its robots drive on, and the path lengths between its places."""

    scenario: Scenario
    floor: Floor
    distances: Distances

    def distances_from(self, point: Point) -> Floats:
        """The row of H that a place at `point` would have."""
        if point == self.scenario.station:
            return self.distances.row(STATION).copy()
        return self.floor.distances([point], _places(self.scenario)).ravel()

    def check_range(self, home: Point, name: str) -> None:
        """Refuses the areas that a robot charging at `home` could never serve."""
        problems = Problems()
        _note_range(self.scenario, self.distances_from(home), name, problems, set())
        problems.refuse()


def survey(scenario: Scenario, grid: Grid | None = None) -> Site:
    """Loads the map unless it is given, measures the paths, and refuses what cannot be served."""
    floor, problems = floor_of(scenario, grid), Problems()
    if floor.grid and len(scenario.areas) > MOST_AREAS_ON_A_MAP:
        raise InputError(
            f"{scenario.source}: has {len(scenario.areas):,} areas; "
            f"the limit on a map is {MOST_AREAS_ON_A_MAP:,}"
        )
    distances = None if misplaced(scenario, floor) else _measure(floor, _places(scenario))
    inspect(scenario, floor, problems, from_station=distances.row(STATION) if distances else None)
    problems.refuse()
    assert distances is not None
    return Site(scenario, floor, distances)


def misplaced(scenario: Scenario, floor: Floor) -> dict[str, tuple[Point, str]]:
    """The station, docks and areas at which no robot can stand, each with the cause."""
    areas = {f"area '{area.name}'": area.point for area in scenario.areas}
    places = (_chargers(scenario) | areas).items()
    return {name: (at, cause) for name, at in places if (cause := floor.obstruction(at))}


def inspect(
    scenario: Scenario,
    floor: Floor,
    problems: Problems,
    *,
    has_station: bool = True,
    from_station: Floats | None = None,
) -> None:
    """Notes every place that robots cannot serve."""
    wrong, chargers = misplaced(scenario, floor), _chargers(scenario)
    if not has_station:
        wrong.pop(_STATION, None)
        del chargers[_STATION]
    for name, (point, cause) in wrong.items():
        label = "station" if name == _STATION else "robots" if name in chargers else name
        problems.note(InputError(f"{scenario.where(label)}: {name} at {point} is {cause}"))
    apart = 2 * scenario.robots.radius
    for first, second in combinations([name for name in chargers if name != _STATION], 2):
        if math.dist(chargers[first], chargers[second]) <= apart:
            words = f"{first} and {second} overlap: keep them more than {apart:g} m apart"
            problems.note(InputError(f"{scenario.where('robots')}: {words}"))
    named = set(wrong)
    for name, home in chargers.items():
        if name not in wrong:
            metres = from_station if name == _STATION else None
            if metres is None:
                metres = floor.distances([home], _places(scenario)).ravel()
            _note_range(scenario, metres, name, problems, named)


def _note_range(
    scenario: Scenario, lengths: Floats, home: str, problems: Problems, named: set[str]
) -> None:
    """Areas that are `named` have a problem already."""
    costs = Costs.nominal(scenario.robots)
    for area, metres in zip(scenario.areas, lengths.tolist(), strict=False):
        if math.isinf(metres):
            radius = scenario.robots.radius
            cause = (
                f"cut off from {home}: no path is wide enough for a robot of radius {radius:g} m"
            )
        elif (needed := costs.charge_needed(2 * metres, costs.restore_time(0.0))) >= FULL:
            cause = (
                f"out of battery range: it is {metres:.1f} m from {home}, and going there, "
                f"restoring and returning takes {needed:.0f}% with the margin"
            )
        else:
            continue
        if (label := f"area '{area.name}'") not in named:
            named.add(label)
            problems.note(
                InputError(f"{scenario.where(label)}: {label} at {area.point} is {cause}")
            )


def _chargers(scenario: Scenario) -> dict[str, Point]:
    docks = {f"the dock of {name}": dock.point for name, dock in scenario.robots.docks.items()}
    return {_STATION: scenario.station} | docks


def floor_of(scenario: Scenario, grid: Grid | None = None) -> Floor:
    """Its map, unless another is given, or else an open plane."""
    if not (grid or scenario.map):
        return OpenPlane()
    # Pillow and scipy are slow to load, which a node on an open plane is spared.
    from mr_star.maps.map_file import read_map  # noqa: PLC0415
    from mr_star.maps.map_floor import MapFloor  # noqa: PLC0415

    floor = MapFloor(grid or read_map(scenario.map or Path()), scenario.robots.radius)
    if cause := floor.why_nothing_fits():
        raise InputError(f"{scenario.map or scenario.source}: {cause}")
    return floor


def _measure(floor: Floor, places: list[Point]) -> Distances:
    if floor.grid is None and len(places) > _LARGEST_STORED:
        return StraightLines(np.array(places))
    return Distances(floor.distances(places, places))


def _places(scenario: Scenario) -> list[Point]:
    return [*(area.point for area in scenario.areas), scenario.station]
