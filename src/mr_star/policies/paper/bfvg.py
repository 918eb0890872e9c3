"""Implements Best-forecasted Visit Greedy (section 4.2.2), which picks a robot's next visit."""

from collections.abc import Sequence

import numpy as np

from mr_star.maps.access import Access
from mr_star.maps.site import Site
from mr_star.model.decay import decayed, loss
from mr_star.model.types import FULL, Bools, Floats, Ints
from mr_star.model.visits import VisitModel, is_feasible
from mr_star.policies.paper.equations import mean_elsewhere
from mr_star.policies.paper.spell_guard import SpellGuard
from mr_star.policies.tours import quick_tour

_TIE = 1e-9


class Bfvg:
    """Chooses among one set of areas.

    `to_charger` holds the metres from each place to the robot's nearest charger. In a building,
    `access` gives the robot's own trips and service times. The guard's tour takes no account of
    hours, so a robot whose areas have any is guarded by its `Agenda` instead.
    """

    def __init__(
        self, site: Site, areas: Sequence[int], to_charger: Floats, access: Access | None = None
    ) -> None:
        scenario, distances = site.scenario, access.building.distances if access else site.distances
        self._planner = scenario.planner
        self._chargers = access.paths.usable if access else site.places.chargers
        self._guard: SpellGuard | None = None
        has_hours = scenario.has_hours and any(scenario.areas[area].hours for area in areas)
        longer = access.service_times - access.model.service_time if access else None
        if len(areas) > 1 and not (self._planner.as_printed or has_hours):
            metres = distances.between(areas, areas)
            order = quick_tour(metres)
            areas = [areas[index] for index in order]
            own = metres[order][:, order], to_charger[areas], scenario.thresholds[areas]
            model = access.model if access else site.typical_model
            self._guard = SpellGuard(*own, model, 0.0 if longer is None else longer[areas])
        self._areas = np.array(areas, dtype=np.intp)
        self._longer = None if longer is None else longer[self._areas]
        self._positions: dict[int | None, int] = {area: i for i, area in enumerate(areas)}
        self._to_charger = to_charger[self._areas]
        self._thresholds = site.scenario.thresholds[self._areas]
        self._weights = site.scenario.weights[self._areas]
        self._elsewhere = np.zeros(len(areas))
        if areas and self._planner.robot_forecast > 1:
            places = [*areas, *site.places.chargers]
            sums = distances.between(places, places).sum(axis=0)
            self._elsewhere = mean_elsewhere(sums)[: len(areas)]

    def choose(
        self,
        place: int | None,
        metres: Floats,
        levels: Floats,
        rates: Floats,
        battery: float,
        model: VisitModel,
        *,
        full: float = FULL,
        among: Bools | None = None,
    ) -> int | None:
        """Returns the feasible area of least opportunity cost, other than `place`, if there is one.

        `metres`, `levels` and `rates` cover all areas, as does `among`, which replaces `place`.
        Ties go to the visit that leaves more battery, which is the shorter one. The guard may rule
        out feasible visits, or all of them if the robot should first charge to `full`.
        """
        areas = self._areas
        if not len(areas) or battery < model.reserve:
            return None
        levels, rates = levels[areas], rates[areas]
        travel = model.travel_time(metres[areas])
        restoring = model.restore_time(decayed(levels, rates, travel))
        if self._longer is not None:
            restoring += self._longer
        driving = travel + model.travel_time(self._to_charger)
        allowed = is_feasible(model, battery, driving, restoring)
        seconds, here = travel + restoring, self._positions.get(place)
        unwanted = here if among is None else ~among[areas]
        if unwanted is not None:
            allowed[unwanted] = False
        if guard := self._guard:
            if not guard.is_for(model, full):
                guard.set_robot(model, full)
            late = seconds + guard.lateness(levels, rates, allowed, battery)
            if unwanted is not None:
                late[unwanted] = np.inf
            # If no feasible visit is in time, the robot heads for the one that is least late.
            if np.count_nonzero(in_time := allowed & (late <= 0)):
                allowed = in_time
            elif allowed[target := int(late.argmin())]:
                allowed = guard.on_the_way(target, allowed, travel, restoring, battery)
            else:
                allowed = guard.on_the_way_back(allowed, seconds, metres[self._chargers].min())
        return self._cheapest(allowed.nonzero()[0], seconds, levels, rates, model)

    def _cheapest(
        self, options: Ints, seconds: Floats, levels: Floats, rates: Floats, model: VisitModel
    ) -> int | None:
        if len(options) < 2:
            return int(self._areas[options[0]]) if len(options) else None
        seconds = seconds[options]
        # Each row holds the levels at the end of a visit to one of the options.
        after = (-seconds)[:, None].dot(rates[None])
        np.exp(after, out=after)
        after *= levels
        after[np.arange(len(options)), options] = FULL
        cost = self.opportunity_cost(after, rates, model)
        seconds[cost > cost.item(cost.argmin()) * (1 + _TIE)] = np.inf
        return int(self._areas[options[seconds.argmin()]])

    def opportunity_cost(self, after: Floats, rates: Floats, model: VisitModel) -> Floats:
        """Returns Q̂ of each row of levels: its loss now, plus k - 1 discounted forecast steps."""
        planner = self._planner
        cost: Floats = loss(after).dot(self._weights)
        if planner.robot_forecast > 1:
            fading = np.exp(-rates * model.travel_time(self._elsewhere))
            for step in range(1, planner.robot_forecast):
                after = np.where(after >= self._thresholds, after * fading, FULL)
                cost += planner.discount**step * (loss(after).dot(self._weights))
        return cost
