"""Names the differences between two machines' copies of a scenario."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from mr_star.model.scenario import Scenario
from mr_star.scenario.writer import plain_values

_MOST_NAMED = 3
_NOT_COMPARED = "planner: policy"
"""The policy may come from the command line."""


def differences(theirs: Scenario, ours: Scenario) -> str:
    """Returns the first few differences in words, or an empty text if there is none."""
    found = _differences("", plain_values(theirs), plain_values(ours))
    named, more = ", and ".join(islice(found, _MOST_NAMED)), sum(1 for _ in found)
    return f"{named}, and {more} more" if more else named


def has_other_places(theirs: Scenario, ours: Scenario) -> bool:
    """Returns whether they differ in places, robots or rules, so that nodes cannot cooperate."""
    one, other = (
        (
            list(scenario.place_table),
            [(robot.name, robot.dock, robot.type.type) for robot in scenario.fleet],
            [(area.types, area.hours) for area in scenario.areas],
            (scenario.floor_names, scenario.lifts, scenario.chargers, scenario.timezone),
        )
        for scenario in (theirs, ours)
    )
    return one != other


def _differences(key: str, theirs: Any, ours: Any) -> Iterator[str]:
    if theirs == ours or key == _NOT_COMPARED:
        return
    if key == "areas":
        theirs, ours = ({area["name"]: area for area in areas} for areas in (theirs, ours))
        if theirs.keys() == ours.keys() and list(theirs) != list(ours):
            yield "the areas are in another order"
    if isinstance(theirs, Mapping) and isinstance(ours, Mapping):
        for name in {**theirs, **ours}:
            inner = f"{key}: {name}" if key else name
            yield from _differences(inner, theirs.get(name), ours.get(name))
    elif theirs is None or ours is None:
        yield f"{key} is only {'here' if theirs is None else 'there'}"
    else:
        yield f"{key} is {str(theirs)[:80]} there and {str(ours)[:80]} here"
