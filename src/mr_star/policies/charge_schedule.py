"""Says when charging is slow, and staggers such charges."""

import numpy as np

from mr_star.maps.access import Access
from mr_star.maps.site import Site
from mr_star.model.types import FULL, Floats
from mr_star.model.visits import VisitModel, charge_time

LONG_CHARGE = 300.0
"""Others cover for a robot whose charge should take more seconds than this."""

READY = 70.0
"""With this percent, a robot that others cover for is ready to take its areas back."""

NEARLY_FULL = 80.0
"""From this percent, a robot charges only if its work needs that."""

_SLOW = 0.05
"""Charges are staggered if drain / charge rate is at least this."""

_LEAST_USEFUL, _MOST_USEFUL, _TRIPS = 5.0, 40.0, 10

_SPACING = 0.9
"""Returns to work are kept this share of an even interval apart, so near misses are left alone."""


def is_slow(model: VisitModel) -> bool:
    """Returns whether a charge takes long, and a notable share of the robot's time."""
    is_long = charge_time(model, model.reserve, 0.0) > LONG_CHARGE
    return bool(is_long and model.drain + model.standby >= _SLOW * model.charge_rate)


def takes_turns(site: Site) -> bool:
    """Returns whether robots are sent to charge early, and may leave before they are full."""
    slow = any(is_slow(access.model) for access in set(site.access))
    return slow and not site.scenario.planner.as_printed


def useful_charge(access: Access) -> float:
    """Returns the percent that is worth going to a charger for: a visit, and ten such trips."""
    model, areas = access.model, access.can_serve.nonzero()[0]
    if not (len(areas) and is_slow(model)):
        return _LEAST_USEFUL
    trip = 2 * model.travel_time(float(access.paths.to_nearest[areas].mean()))
    seconds = max(_TRIPS * trip, trip + float(access.longest_work[areas].mean()))
    return min(max(model.drain * seconds, _LEAST_USEFUL), _MOST_USEFUL)


def charge_deadlines(free: Floats, charge: Floats, drain: Floats, model: VisitModel) -> Floats:
    """Returns when each robot should go to charge, or infinity if it can work until it must.

    A robot is `free` at some time with some `charge`. Charging early costs only the trip, since
    filling takes as long as there is to fill. So robots go early enough to come back at even
    intervals, or one after another if charges are short.
    """
    deadlines = np.full(len(free), np.inf)
    usable = FULL - model.reserve
    if usable <= 0 or not drain.all() or drain.mean() < _SLOW * model.charge_rate:
        return deadlines
    filling = charge_time(model, model.reserve, 0.0)
    spacing = _SPACING * min(filling, (usable / drain.mean() + filling) / len(free))
    natural = free + np.maximum(charge - model.reserve, 0) / drain + filling
    order = natural.argsort(kind="stable")
    steps = spacing * np.arange(len(free))
    back = np.empty(len(free))
    back[order] = np.minimum.accumulate((natural[order] - steps)[::-1])[::-1] + steps
    working = (back - free - charge_time(model, charge, 0.0)) / (1 + drain / model.charge_rate)
    working[charge >= FULL] = np.maximum(working[charge >= FULL], 1e-3)  # one visit at least
    early = back < natural - 1e-6
    deadlines[early] = (free + working)[early]
    return deadlines
