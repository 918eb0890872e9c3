"""How many robots a site needs at the very least."""

import math

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.battery import Costs
from mr_star.model.decay import time_until
from mr_star.model.types import FULL


def least_robots(site: Site) -> int:
    """With fewer, areas must go critical in a long run, whatever the policy. More may be needed.

    Each area needs a visit before it is critical. A visit takes at least the hop from the nearest
    other place and the restoring, unless a robot stays there; and all work must be charged for.
    """
    scenario, robots = site.scenario, site.scenario.robots
    count, thresholds = len(scenario.areas), scenario.thresholds
    rates = np.array([area.decay_rate for area in scenario.areas])
    hops = np.array([np.partition(site.distances.row(area), 1)[1] for area in range(count)])
    visit = hops / robots.speed + Costs.nominal(robots).restore_time(thresholds)
    work = visit / time_until(np.full(count, FULL), rates, thresholds)
    charging = 1 + robots.battery.drain / robots.battery.charge_rate
    return max(math.ceil(np.minimum(work * charging, 1).sum() - 1e-9), 1)
