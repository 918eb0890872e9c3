"""Reads the `areas` of a scenario file, from a list or from a table."""

import math
from collections.abc import Collection, Sequence
from functools import partial

from mr_star.model.fields import Field, Readers
from mr_star.model.limits import MOST_AREAS
from mr_star.model.measuring import Quantity
from mr_star.model.measuring_fields import read_level
from mr_star.model.scenario import Area
from mr_star.model.types import FULL, STATION_NAME

AREA_KEYS = (
    *("name", "x", "y", "decay_rate", "half_life", "level", "threshold", "weight"),
    *("true_rate", "start_value", "critical_value"),
)
_EITHER = (("start_value", "level"), ("critical_value", "threshold"))
_STAND_IN_RATE = 0.001


def read_threshold(field: Field) -> float:
    """A level at which an area is critical."""
    value = field.number(above=0)
    if value >= FULL:
        raise field.error(f"must be below {FULL:g}, the level of a restored area")
    return value


def read_areas(
    entries: Sequence[Field],
    extra: Collection[str],
    quantity: Quantity | None,
    half_life: float | None = None,
) -> dict[str, tuple[Area | None, Field]]:
    """Each area by name, with its entry. One that lacks a usable position is None.

    `extra` are the columns to cluster on. An area without a rate gets `half_life`, if given.
    """
    if len(entries) > MOST_AREAS:
        raise entries[MOST_AREAS].error(f"there are more than the limit of {MOST_AREAS:,} areas")
    readers = _readers(extra, quantity)
    areas: dict[str, tuple[Area | None, Field]] = {}
    for number, entry in enumerate(entries, 1):
        with entry.problems.noting():
            given = entry.named(f"area {number}").mapping()
            if "name" not in given:
                entry.named(f"area {number}").record(readers, required=("name",))
            name = given["name"].text()
            named = entry.named(f"area '{name}'")
            if name in areas:
                raise named.error(f"duplicate name, first used on line {areas[name][1].line}")
            areas[name] = None, named
            areas[name] = _area(named, readers, extra, half_life), named
    return areas


def _readers(extra: Collection[str], quantity: Quantity | None) -> Readers:
    positive = partial(Field.number, above=0, least=1e-12)
    return {
        "name": Field.text,
        **dict.fromkeys(("x", "y", *extra), Field.number),
        **dict.fromkeys(("decay_rate", "half_life", "true_rate", "weight"), positive),
        "level": partial(Field.number, least=0, most=FULL),
        "start_value": partial(read_level, quantity=quantity, ends=True),
        "critical_value": partial(read_level, quantity=quantity, ends=False),
        "threshold": read_threshold,
    }


def _area(field: Field, readers: Readers, extra: Collection[str], half_life: float | None) -> Area:
    given, note = field.meant_keys(readers), field.problems.note
    rates = len(given & {"decay_rate", "half_life"})
    if rates > 1 or (not rates and half_life is None):
        note(field.error("give exactly one of 'decay_rate' and 'half_life'"))
    for in_units, as_level in _EITHER:
        if {in_units, as_level} <= given:
            note(field.error(f"give '{in_units}' or '{as_level}', not both"))
    values = field.record(readers, required=("name", "x", "y", *extra))
    if values["name"] == STATION_NAME:
        raise field.error("that name is kept for the charging station")
    if seconds := values.pop("half_life", half_life):
        values.setdefault("decay_rate", math.log(2) / seconds)
    values.setdefault("decay_rate", _STAND_IN_RATE)  # so that its place is still checked
    for in_units, as_level in _EITHER:
        if in_units in values:
            values[as_level] = values.pop(in_units)
    own = {name: values.pop(name) for name in extra}
    return Area(**values, extra=own)
