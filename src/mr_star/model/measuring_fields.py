"""Reads `sensing`, `truth` and `quantity` of a scenario file."""

from functools import partial

from mr_star.model.fields import Field, Readers
from mr_star.model.measuring import Quantity, Sensing, Truth
from mr_star.model.types import FULL

_non_negative = partial(Field.number, least=0)
_factor = partial(Field.number, least=1, most=100)
_drift = partial(Field.number, least=0, most=3)


def read_sensing(field: Field) -> Sensing:
    """The settings of measured mode."""
    readers: Readers = {
        "noise": _non_negative,
        "rate_error": _factor,
        "drift": _drift,
        "correlation_length": _non_negative,
    }
    return Sensing(**field.record(readers))


def read_truth(field: Field) -> Truth:
    """What a simulation hides."""
    readers: Readers = {
        "rate_error": _factor,
        "drift": _drift,
        "drift_time": partial(Field.number, least=10),
        "correlation_length": _non_negative,
        "outliers": partial(Field.number, least=0, most=1),
        "delay": _non_negative,
        "sensor_period": _sensor_period,
    }
    return Truth(**field.record(readers))


def read_quantity(field: Field) -> tuple[Quantity, float | None]:
    """The quantity, and the threshold that its `critical` value stands for."""
    readers: Readers = {
        "unit": Field.text,
        "restored": Field.number,
        "untended": Field.number,
        "critical": lambda value: value,
    }
    values = field.record(readers, required=("restored", "untended"))
    critical = values.pop("critical", None)
    quantity = Quantity(**values)
    if abs(quantity.restored - quantity.untended) < 1e-12:
        raise field.error("'restored' and 'untended' must differ")
    return quantity, critical and read_level(critical, quantity, ends=False)


def read_level(field: Field, quantity: Quantity | None, *, ends: bool) -> float:
    """The level of a value in the quantity's unit. With `ends`, it may be 0 or 100."""
    if quantity is None:
        raise field.error("needs the scenario's 'quantity', which gives its unit")
    level = quantity.level(field.number())
    if not (0 <= level <= FULL if ends else 0 < level < FULL):
        raise field.error(
            f"must lie between the quantity's 'restored' ({quantity.restored:g}) and 'untended' "
            f"({quantity.untended:g}), not {field.text()}"
        )
    return level


def _sensor_period(field: Field) -> float:
    return field.number() and field.number(least=1)
