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
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, STATION, Floats, Point

_LARGEST_STORED = 2500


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
        """Refuses an area that a robot charging at `home` could never serve."""
        scenario = self.scenario
        costs = Costs.nominal(scenario.robots)
        for area, metres in zip(scenario.areas, self.distances_from(home), strict=False):
            place = f"{scenario.source}: area '{area.name}' at {area.point}"
            if math.isinf(metres):
                raise InputError(
                    f"{place} is cut off from {name}: no path is wide enough for a robot "
                    f"of radius {scenario.robots.radius:g} m"
                )
            needed = costs.charge_needed(2 * float(metres), costs.restore_time(0.0))
            if needed >= FULL:
                raise InputError(
                    f"{place} is out of battery range: it is {metres:.1f} m from {name}, and going "
                    f"there, restoring and returning takes {needed:.0f}% with the margin"
                )


def survey(scenario: Scenario, grid: Grid | None = None) -> Site:
    """Loads the map unless it is given, measures the paths, and refuses what cannot be served."""
    radius = scenario.robots.radius
    floor = floor_of(scenario, grid)
    docks = {f"the dock of {name}": dock.point for name, dock in scenario.robots.docks.items()}
    areas = {f"area '{area.name}'": area.point for area in scenario.areas}
    for name, point in ({"the station": scenario.station} | docks | areas).items():
        if cause := floor.obstruction(point):
            raise InputError(f"{scenario.source}: {name} at {point} is {cause}")
    for first, second in combinations(docks, 2):
        if math.dist(docks[first], docks[second]) <= 2 * radius:
            raise InputError(
                f"{scenario.source}: {first} and {second} overlap: "
                f"keep them more than {2 * radius:g} m apart"
            )
    site = Site(scenario, floor, _measure(floor, _places(scenario)))
    for name, point in ({"the station": scenario.station} | docks).items():
        site.check_range(point, name)
    return site


def floor_of(scenario: Scenario, grid: Grid | None = None) -> Floor:
    """Its map, unless another is given, or else an open plane."""
    if not (grid or scenario.map):
        return OpenPlane()
    # Pillow and scipy are slow to load, which a node on an open plane is spared.
    from mr_star.maps.map_file import read_map  # noqa: PLC0415
    from mr_star.maps.map_floor import MapFloor  # noqa: PLC0415

    return MapFloor(grid or read_map(scenario.map or Path()), scenario.robots.radius)


def _measure(floor: Floor, places: list[Point]) -> Distances:
    if floor.grid is None and len(places) > _LARGEST_STORED:
        return StraightLines(np.array(places))
    return Distances(floor.distances(places, places))


def _places(scenario: Scenario) -> list[Point]:
    return [*(area.point for area in scenario.areas), scenario.station]
