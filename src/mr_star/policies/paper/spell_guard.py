"""Keeps BFVG from abandoning an area. The paper has no such rule.

BFVG never picks an area if the others would lose more during the trip than the visit gains. The
guard holds a tour of the robot's areas in reserve, and leaves BFVG only those visits after which
that tour would still reach every area by its deadline. An area may be critical for as long as the
tour itself would leave the fastest one critical, which is not at all on a light site.
"""

import math

import numpy as np

from mr_star.model.types import FULL, Bools, Floats
from mr_star.model.visits import VisitModel, charge_time, is_feasible, work_time

_DETOUR = 1.2
"""A visit is on the way to a place if the trip takes at most this many times as long with it."""

_BACKLOG_SHARE = 0.05
"""A spell counts by only this share once it is a lap overdue.

After a pause the robot then catches up along its tour, and does not dart from oldest to oldest.
"""

_USUAL_SHORTFALL = 50.0
_LEAST_USEFUL = 10.0
_LOWEST_LEVEL = 1e-30


class SpellGuard:
    """Guards one robot's areas. Every array covers only those, in the order of a short tour.

    `metres` holds the distances between them, and `to_charger` those to the nearest charger.
    `longer` holds the seconds by which their service times exceed the model's.
    """

    def __init__(
        self,
        metres: Floats,
        to_charger: Floats,
        thresholds: Floats,
        model: VisitModel,
        longer: float | Floats = 0.0,
    ) -> None:
        self._metres, self._to_charger, self._longer = metres, to_charger, longer
        self._legs = np.append(metres.diagonal(1), metres[-1, 0])
        self._log_thresholds = np.log(thresholds)
        self._log_falls = math.log(FULL) - self._log_thresholds
        self.set_robot(model, FULL)

    def is_for(self, model: VisitModel, full: float) -> bool:
        """Returns whether `set_robot` was last given these figures, but for rounding."""
        return (
            full == self._full
            and math.isclose(model.speed, self._model.speed)
            and math.isclose(model.drain, self._model.drain)
        )

    def set_robot(self, model: VisitModel, full: float) -> None:
        """Times the tour for a robot that charges to `full`. Its charges are spread evenly."""
        self._model, self._full = model, full
        self._way_back = model.travel_time(self._to_charger)
        trip = float(self._way_back.sum()) / len(self._way_back)
        kept = max(model.reserve, model.drain * trip * (1 + model.margin))
        useful = max(full - model.drain * trip - kept, _LEAST_USEFUL)
        stretch = 1 + (2 * trip + charge_time(model, kept, trip)) * model.drain / useful
        work = work_time(model, _USUAL_SHORTFALL) + self._longer
        seconds = (model.travel_time(self._legs) + work) * stretch
        ends = seconds.cumsum()
        self._lap, self._offsets = float(ends[-1]), ends - seconds
        self._in_range: Bools = is_feasible(
            model, full, 2 * self._way_back, model.restore_time(0.0) + self._longer
        )

    def lateness(self, levels: Floats, rates: Floats, feasible: Bools, battery: float) -> Floats:
        """Returns the seconds by which a tour that began now at each area would miss a deadline.

        An area that no charge would bring within reach has no deadline, and begins no tour.
        """
        lives = self._log_falls / rates
        allowed = max(self._lap - lives.item(lives.argmin()), 0.0)
        spells = (self._log_thresholds - np.log(levels + _LOWEST_LEVEL)) / rates
        if spells.item(spells.argmax()) > (backlog := allowed + self._lap):
            spells = np.minimum(spells, backlog + _BACKLOG_SHARE * (spells - backlog))
        reachable = feasible if battery >= self._full else feasible | self._in_range
        ends, beyond = spells + self._offsets, None
        if np.count_nonzero(reachable) < len(reachable):
            ends[beyond := ~reachable] = -np.inf
        # The areas that come before the start of a tour are reached a lap later.
        worst = np.maximum.accumulate(ends)
        late = np.empty(len(ends))
        late[0] = latest = worst.item(-1)
        np.maximum(worst[:-1] + self._lap, latest, out=late[1:])
        late -= self._offsets + allowed
        if beyond is not None:
            late[beyond] = np.inf
        return late

    def on_the_way(
        self, target: int, feasible: Bools, travel: Floats, restoring: Floats, battery: float
    ) -> Bools:
        """Returns a feasible target, and the visits before it that leave it so and cost little."""
        onward = self._model.travel_time(self._metres[target])
        visits = feasible & _is_on_the_way(travel + restoring, onward, travel.item(target))
        if np.count_nonzero(visits) > visits[target]:
            driving, work = travel + onward + self._way_back[target], restoring + restoring[target]
            visits &= is_feasible(self._model, battery, driving, work)
        visits[target] = True
        return visits

    def on_the_way_back(self, feasible: Bools, seconds: Floats, metres: float) -> Bools:
        """Returns the visits of some `seconds` that add little to the `metres` to a charger."""
        return feasible & _is_on_the_way(seconds, self._way_back, self._model.travel_time(metres))


def _is_on_the_way(seconds: Floats, onward: Floats, direct: float) -> Bools:
    return (onward < direct) & (seconds + onward <= _DETOUR * direct)
