"""Equations 2 to 6 of the paper, one function each.

`drain` is percent a second, the inverse of the paper's b_rate, and may be 0.
"""

import math
from typing import TypeVar

import numpy as np

from mr_star.model.decay import decayed, loss
from mr_star.model.types import Floats, Ints

_Count = TypeVar("_Count", int, Ints)


def forecast_levels(levels: Floats, rates: Floats, elsewhere: Floats, visits: int) -> Floats:
    """Eq. 2: the levels after k̃ visits elsewhere, of τ̄(-j) seconds each."""
    return decayed(levels, rates, visits * elsewhere)


def overload(areas: _Count, predicted: _Count, critical: _Count) -> _Count:
    """Eq. 3 from counts: not 0 if half the areas are predicted critical, and one already is."""
    return (2 * predicted >= areas) * critical


def is_overloaded(levels: Floats, forecast: Floats, threshold: float | Floats) -> bool:
    """Eq. 3 for one cluster."""
    counts = (int(np.count_nonzero(values <= threshold)) for values in (forecast, levels))
    return bool(overload(len(levels), *counts))


def is_externally_feasible(
    help_time: float, within: float, urgent: int, battery: float, drain: float
) -> bool:
    """Eq. 4: when help arrives after t_e, the home robot still has urgent areas to visit.

    `within` is τ̄(C). Where it is 0 the home robot is done at once and needs no help.
    """
    if within == 0 or math.isinf(help_time):
        return False
    affordable = math.floor(battery / drain / within) if drain else urgent
    return math.floor(help_time / within) < min(urgent, affordable)


def present_value(forecast: Floats, discount: float) -> float:
    """Eq. 5: the forecast loss of a cluster left unrestored, over 1 + γ^|C|."""
    return float(loss(forecast).sum()) / (1 + discount ** len(forecast))


def surge_cost(approach: Floats, available: int, drain: float) -> float:
    """Eq. 6: the battery for one helper's share of Γ. `approach` is τ̄(j) for each j in Γ."""
    return len(approach) // max(1, available) * float(approach.mean()) * drain
