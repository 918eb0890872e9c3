"""Makes the checks of a scenario that need its maps."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mr_star.errors import InputError
from mr_star.maps.access import (
    MOST_STANDBY,
    Access,
    chargers_that_take,
    standby_share,
    window_lengths,
)
from mr_star.maps.building import NO_WAY, Building, doors_of
from mr_star.model.alarms import listed
from mr_star.model.places import STATION_NAME, Spot
from mr_star.model.robots import RobotType
from mr_star.model.scenario import Scenario
from mr_star.model.types import FULL, Floats
from mr_star.model.visits import VisitModel, charge_needed
from mr_star.scenario.problems import Problems

BuildingOf = Callable[[RobotType], Building]


class _Stand(NamedTuple):
    """A spot at which robots of some `kinds` must be able to stand. `key` finds its line."""

    name: str
    key: str
    spot: Spot
    kinds: Sequence[RobotType]


def misplaced(scenario: Scenario, building_of: BuildingOf) -> dict[str, tuple[Spot, str]]:
    """Returns the places at which no robot that may use them can stand, each with its message."""
    found = {}
    for name, key, spot, kinds in (*_charger_stands(scenario), *_other_stands(scenario)):
        narrowest = min(kinds or scenario.robot_types, key=lambda kind: kind.radius)
        if cause := building_of(narrowest).floors[spot.floor].obstruction(spot.point):
            found[name] = spot, f"{scenario.where(key)}: {name} at {spot.point} is {cause}"
    return found


def note_problems(
    scenario: Scenario,
    building_of: BuildingOf,
    access: Sequence[Access],
    problems: Problems,
    *,
    has_chargers: bool = True,
) -> None:
    """Notes all that keeps the robots from serving the site.

    Without `has_chargers`, the scenario's chargers are incomplete, and nothing rests on them.
    """
    wrong, chargers = misplaced(scenario, building_of), list(_charger_stands(scenario))
    messages = [text for name, (_, text) in wrong.items() if has_chargers or name != "the station"]
    messages += _overlaps(scenario, chargers)
    messages += (cut_off := list(_floors_without_a_lift(scenario)))
    is_sound = not cut_off and all(name.startswith("area ") for name in wrong)
    if has_chargers and access and is_sound:
        messages += (homeless := list(_robots_without_a_charger(scenario, access)))
        unserved = np.flatnonzero(~np.any([one.can_serve for one in set(access)], axis=0))
        for area in [] if homeless else unserved.tolist():
            if (label := f"area '{scenario.areas[area].name}'") not in wrong:
                problems.note(_area_error(scenario, area, label, _why_not(scenario, access, area)))
    for message in messages:
        problems.note(InputError(message))


def note_range(scenario: Scenario, lengths: Floats, charger: str, problems: Problems) -> None:
    """Notes the areas that are too far from one charger, to which they have these lengths."""
    model = VisitModel.of(scenario.robots)
    for area, length in enumerate(lengths[: len(scenario.areas)].tolist()):
        work = model.restore_time(0.0)
        if cause := _out_of_range(model, length, work, charger, scenario.widest_radius):
            problems.note(_area_error(scenario, area, f"area '{scenario.areas[area].name}'", cause))


def _area_error(scenario: Scenario, area: int, label: str, cause: str) -> InputError:
    return InputError(f"{scenario.where(label)}: {label} at {scenario.areas[area].point} {cause}")


def _why_not(scenario: Scenario, access: Sequence[Access], area: int) -> str:
    """Returns why no robot can serve an area, as it holds for the one that comes nearest to it."""
    types = scenario.areas[area].types
    robots = [r for r, robot in enumerate(scenario.fleet) if robot.type.is_among(types)]
    if not robots:
        return f"may be served only by {listed(list(types))}, and the fleet has no such robot"
    robots = [robot for robot in robots if access[robot].building.has_room[area]]
    window, quickest = (
        window_lengths(scenario)[area],
        min(access[r].longest_work[area] for r in robots),
    )
    if quickest > window:
        return (
            f"has no window long enough for its work: restoring it takes up to {quickest:,.0f} s, "
            f"and its longest window is {window:,.0f} s"
        )
    robots = [robot for robot in robots if access[robot].longest_work[area] <= window]
    robot = min(robots, key=lambda robot: access[robot].paths.to_nearest[area])
    own, paths = access[robot], access[robot].paths
    charger = _charger_name(scenario, int(paths.nearest[area]))
    if scenario.fleet[robot].dock:
        charger = f"the dock of {scenario.robot_names[robot]}"
    length, radius = float(paths.to_nearest[area]), scenario.fleet[robot].type.radius
    return _out_of_range(own.model, length, float(own.longest_work[area]), charger, radius)


def _out_of_range(
    model: VisitModel, length: float, work: float, charger: str, radius: float
) -> str:
    if length >= NO_WAY:
        return (
            f"is cut off from {charger}: no path is wide enough for a robot of radius {radius:g} m"
        )
    if (needed := charge_needed(model, model.travel_time(2 * length), work)) < FULL:
        return ""
    queues = " and the longest queues" if model.queue_charge else ""
    return (
        f"is out of battery range: it is {length:.1f} m from {charger}, and going there, "
        f"restoring and returning takes {needed:.0f}% with the margin{queues}"
    )


def _robots_without_a_charger(scenario: Scenario, access: Sequence[Access]) -> Iterator[str]:
    for robot, own in zip(scenario.fleet, access, strict=True):
        if not own.reachable:
            where = scenario.where(f"type '{robot.type.type}'")
            whom = f"robots of type '{robot.type.type}'" if robot.type.type else robot.name
            if chargers_that_take(scenario, robot):
                yield f"{where}: {whom}: too wide for every charger that would take them"
            else:
                yield f"{where}: no charger takes {whom}"
    if crowded := next((own for own in access if own.is_crowded), None):
        bays = scenario.bays.intersection(crowded.reachable)
        users = [own for own in access if bays.intersection(own.reachable)]
        yield (
            f"{scenario.where('chargers')}: chargers: too few bays for the fleet: its standby "
            f"alone would keep {sum(standby_share(own.model) for own in users):.2f} bays busy, and "
            f"{listed([scenario.place_name(bay) for bay in sorted(bays)])} can each give "
            f"{MOST_STANDBY:g} to whole robots. They would run flat in the queue; add a charger"
        )


def _floors_without_a_lift(scenario: Scenario) -> Iterator[str]:
    """Yields a message for each floor with work on it that no robot could ever get to."""
    places, names = scenario.place_table, scenario.floor_names
    starts = (chargers_that_take(scenario, robot)[:1] for robot in scenario.fleet)
    reached = {names[places.floors[at]] for start in starts for at in start}
    for _ in scenario.lifts:
        reached.update(*(lift.doors for lift in scenario.lifts if reached & lift.doors.keys()))
    for floor in sorted({places.floors[area] for area in places.areas.tolist()}) if reached else ():
        if (name := names[floor]) not in reached:
            where = scenario.where(f"floor '{name}'")
            yield (
                f"{where}: floor '{name}' has areas, but no lift joins "
                f"it to {listed(sorted(reached))}, where the robots are; add one to 'lifts'"
            )


def _overlaps(scenario: Scenario, chargers: Sequence[_Stand]) -> Iterator[str]:
    apart = 2 * scenario.widest_radius
    for first, second in combinations([one for one in chargers if one.key != STATION_NAME], 2):
        one, other = first.spot, second.spot
        if one.floor == other.floor and math.dist(one.point, other.point) <= apart:
            words = f"{first.name} and {second.name} overlap: keep them more than {apart:g} m apart"
            yield f"{scenario.where(second.key)}: {words}"


def _charger_name(scenario: Scenario, place: int) -> str:
    charger = scenario.charger(place)
    if charger.robot:
        return f"the dock of {charger.robot}"
    return "the station" if charger.name == STATION_NAME else f"charger '{charger.name}'"


def _charger_stands(scenario: Scenario) -> Iterator[_Stand]:
    places, owners = scenario.place_table, {robot.name: robot.type for robot in scenario.fleet}
    for place, charger in enumerate(scenario.all_chargers, len(scenario.areas)):
        key = STATION_NAME if charger.name == STATION_NAME else f"charger '{charger.name}'"
        kinds = [kind for kind in scenario.robot_types if kind.is_among(charger.types)]
        kinds = [owners[charger.robot]] if charger.robot in owners else kinds
        yield _Stand(_charger_name(scenario, place), key, places[place].spot, kinds)
    for name, kind, dock in scenario.fleet:
        if dock:
            yield _Stand(f"the dock of {name}", "robots", Spot(dock.point), [kind])


def _other_stands(scenario: Scenario) -> Iterator[_Stand]:
    for door in doors_of(scenario):
        key = f"lift '{scenario.lifts[door.lift].name}'"
        yield _Stand(f"the door of {key} on {scenario.floor_names[door.floor]}", key, door.spot, ())
    for area, place in zip(scenario.areas, scenario.place_table, strict=False):
        label = f"area '{area.name}'"
        kinds = area.types and [kind for kind in scenario.robot_types if kind.is_among(area.types)]
        yield _Stand(label, label, place.spot, kinds or ())
