"""Staggers charges. A slow one outlasts the search's horizon, so it is planned here."""

import numpy as np

from mr_star.model.scenario import Battery
from mr_star.model.types import FULL, Floats

_SLOW = 0.05
"""Seconds of charging for each second of work. Quicker charges are left to the search."""

_SPACING = 0.9
"""Of the even spacing, so that a rota that is nearly even is left alone."""


def charge_deadlines(free: Floats, charge: Floats, drain: Floats, battery: Battery) -> Floats:
    """When each robot should go to charge; infinite for one that can work until it must.

    A robot is `free` at some time with some `charge`. Charging early costs only the trip, since
    filling takes as long as there is to fill. So robots go early enough to come back at even
    intervals, or one after another if charges are short.
    """
    deadlines = np.full(len(free), np.inf)
    usable = FULL - battery.reserve
    if usable <= 0 or not drain.all() or drain.mean() < _SLOW * battery.charge_rate:
        return deadlines
    filling = usable / battery.charge_rate
    spacing = _SPACING * min(filling, (usable / drain.mean() + filling) / len(free))
    natural = free + np.maximum(charge - battery.reserve, 0) / drain + filling
    order = natural.argsort(kind="stable")
    steps = spacing * np.arange(len(free))
    back = np.empty(len(free))
    back[order] = np.minimum.accumulate((natural[order] - steps)[::-1])[::-1] + steps
    working = (back - free - (FULL - charge) / battery.charge_rate) / (
        1 + drain / battery.charge_rate
    )
    working[charge >= FULL] = np.maximum(working[charge >= FULL], 1e-3)  # one visit at least
    early = back < natural - 1e-6
    deadlines[early] = (free + working)[early]
    return deadlines
