"""Sets the costs that the search minimises, in seconds of critical time, and its horizon.

The constants were tuned on trials numbered from 100,000, which no suite reaches.
"""

from typing import NamedTuple

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.decay import last_full, loss_integral, time_until
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Floats
from mr_star.policies.lookahead.hours import set_hours
from mr_star.policies.lookahead.state import ROW, SearchState

_LOSS = 0.25 / 50**2
"""A unit of loss costs this much for each second."""

_SPELL, _LIGHTEST = 3.2, 0.3
"""A critical spell of s seconds costs s * (1 + (s / limit) ** 4).

limit = _SPELL * lap * clip(lap / median seconds from full to critical, _LIGHTEST, 1).
"""

_WORK = 10 * _LOSS
"""A second of work costs this much, so that robots rest while every area is fresh."""

_FADING = 0.8
"""Critical time at the horizon counts this share less, since those plans will still change."""

_LAPS = 2.5
"""The horizon is this many laps. A lap is the time the fleet needs to visit every area."""

_TEMPERATURE = 0.12
"""The starting temperature is this share of the cost of leaving an area out of one lap."""

_REST = 1 / 12


class Spread(NamedTuple):
    """The metres between neighbouring areas, of a usual trip to each, and farthest to a charger."""

    hop: float
    trips: Floats
    farthest: float


def longer_service(site: Site) -> Floats:
    """Returns the seconds by which each area's work exceeds that of the typical model."""
    return site.access[0].service_times - site.typical_model.service_time


def set_prices(search: SearchState, site: Site, state: FleetState, spread: Spread) -> float:
    """Writes the areas and the horizon, and returns the starting temperature that suits them."""
    hop, trips, farthest = spread
    scenario, settings, rates = site.scenario, search.settings, state.rates
    areas, weights, restored = search.areas[: len(rates)], scenario.weights, np.full(1, FULL)
    model = site.typical_model._replace(speed=state.speed)
    life = time_until(restored, rates, scenario.thresholds)
    longer = longer_service(site)
    visit = max(model.travel_time(hop) + model.restore_time(75.0) + longer.mean(), 1.0)
    lap = visit * max(len(areas) / len(state.robots), 2)
    longest_visit = model.travel_time(farthest) + model.restore_time(0.0) + longer.max()
    settings["horizon"] = max(min(_LAPS * lap, visit * ROW / 2), 2 * longest_visit)
    settings["fading"] = _FADING / settings["horizon"]
    settings["work_price"] = _WORK
    areas["rate"], areas["life"], areas["rest"] = rates, life, life * _REST
    areas["last"] = last_full(state.levels, rates)
    areas["loss_price"] = weights * _LOSS * FULL**2 / rates
    areas["critical_price"], areas["shut_for"] = weights, 0.0
    areas["spell_price"] = (_SPELL * lap * np.clip(lap / np.median(life), _LIGHTEST, 1)) ** -2
    if not site.is_uniform:
        set_hours(search, site, state, lap, trips)

    def gap(seconds: float) -> Floats:
        loss = loss_integral(restored, rates, np.full(1, seconds))
        return weights * (_LOSS * loss + np.maximum(seconds - life, 0))

    return _TEMPERATURE * float((gap(2 * lap) - 2 * gap(lap)).mean())
