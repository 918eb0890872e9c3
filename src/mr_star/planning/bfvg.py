"""Best-forecasted Visit Greedy (section 4.2.2): one robot's choice among its areas."""

from collections.abc import Sequence

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.battery import Costs
from mr_star.model.decay import decayed, loss
from mr_star.model.types import FULL, STATION, Floats
from mr_star.planning.mean_travel import mean_elsewhere

_TIE = 1e-9


class Bfvg:
    """BFVG on one set of areas. `home` holds the metres from every area to the robot's charger."""

    def __init__(self, site: Site, areas: Sequence[int], home: Floats) -> None:
        self._scenario = site.scenario
        self._areas = np.array(areas, dtype=np.intp)
        self._home = home[self._areas]
        self._thresholds = site.scenario.thresholds[self._areas]
        self._weights = site.scenario.weights[self._areas]
        self._elsewhere = np.zeros(len(areas))
        if areas and site.scenario.planner.robot_forecast > 1:
            places = [*areas, STATION]
            self._elsewhere = mean_elsewhere(site.distances.between(places, places).sum(axis=0))[
                :-1
            ]

    def choose(
        self,
        place: int | None,
        metres: Floats,
        levels: Floats,
        rates: Floats,
        battery: float,
        costs: Costs,
    ) -> int | None:
        """The feasible area of least opportunity cost, other than `place`; None if there is none.

        `metres`, `levels` and `rates` cover all areas. Ties go to the visit that leaves more
        battery, which is the shorter one.
        """
        if battery < costs.robots.battery.reserve:
            return None
        areas = self._areas
        metres, levels, rates = metres[areas], levels[areas], rates[areas]
        travel = metres / costs.speed
        restoring = costs.restore_time(decayed(levels, rates, travel))
        affordable = costs.charge_needed(metres + self._home, restoring) < battery
        options = (affordable & (areas != place)).nonzero()[0]
        if not len(options):
            return None
        seconds = (travel + restoring)[options]
        after = decayed(levels, rates, seconds[:, None])
        after[np.arange(len(options)), options] = FULL
        cost = self.opportunity_cost(after, rates, costs.speed)
        tied = cost <= cost.min() * (1 + _TIE)
        return int(areas[options[np.where(tied, seconds, np.inf).argmin()]])

    def opportunity_cost(self, after: Floats, rates: Floats, speed: float) -> Floats:
        """Q̂ of each row of levels: its loss now, plus k - 1 discounted forecast steps."""
        planner = self._scenario.planner
        cost: Floats = (loss(after) * self._weights).sum(axis=1)
        if planner.robot_forecast > 1:
            fading = np.exp(-rates * self._elsewhere / speed)
            for step in range(1, planner.robot_forecast):
                after = np.where(after >= self._thresholds, after * fading, FULL)
                cost += planner.discount**step * (loss(after) * self._weights).sum(axis=1)
        return cost
