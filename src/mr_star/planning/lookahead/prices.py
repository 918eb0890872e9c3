"""What the search minimises, and how far it looks. The unit is a second of critical time.

The constants were tuned on trials numbered from 100,000, which no suite reaches.
"""

import numpy as np

from mr_star.model.battery import Costs
from mr_star.model.decay import loss_integral, time_until
from mr_star.model.scenario import Scenario
from mr_star.model.state import FleetState
from mr_star.model.types import FULL, Floats
from mr_star.planning.lookahead.board import ROW, Board

_LOSS = 0.25 / 50**2
"""The price of a unit of loss for a second."""

_SPELL, _LIGHTEST = 3.2, 0.3
"""A critical spell of `_SPELL` laps costs double, and the excess grows as its fourth power.

Under a light load, when a lap is shorter than a lifetime, that limit shrinks with the load.
"""

_WORK = 10 * _LOSS
"""The price of a second of work, so that robots rest while all is fresh."""

_FADING = 0.8
"""Critical time at the horizon counts this share less, since those plans will still change."""

_LAPS = 2.5
"""The horizon. A lap is the time the fleet takes to visit every area, by short hops."""

_HEAT = 0.12
"""The starting heat, as a share of what it costs to leave an area out of one lap."""

_REST = 1 / 12
_LOWEST_LEVEL = 1e-30


def set_prices(board: Board, scenario: Scenario, state: FleetState, hop: float) -> float:
    """Writes the areas and the horizon. `hop` is the metres between neighbouring areas.

    Returns the heat that suits them.
    """
    areas, settings, rates, weights = (
        board.areas[:-1],
        board.settings,
        state.rates,
        scenario.weights,
    )
    costs, restored = Costs.nominal(scenario.robots), np.full(1, FULL)
    life = time_until(restored, rates, scenario.thresholds)
    visit = max(hop / state.speed + costs.restore_time(75.0), 1.0)
    lap = visit * max(len(areas) / len(state.robots), 2)
    farthest = board.home.max() / state.speed + costs.restore_time(0.0)
    settings["horizon"] = max(min(_LAPS * lap, visit * ROW / 2), 2 * farthest)
    settings["fading"] = _FADING / settings["horizon"]
    settings["work_price"] = _WORK
    areas["rate"], areas["life"], areas["rest"] = rates, life, life * _REST
    areas["last"] = np.log(np.maximum(state.levels, _LOWEST_LEVEL) / FULL) / rates
    areas["loss_price"] = weights * _LOSS * FULL**2 / rates
    areas["critical_price"] = weights
    areas["spell_price"] = (_SPELL * lap * np.clip(lap / np.median(life), _LIGHTEST, 1)) ** -2

    def gap(seconds: float) -> Floats:
        loss = loss_integral(restored, rates, np.full(1, seconds))
        return weights * (_LOSS * loss + np.maximum(seconds - life, 0))

    return _HEAT * float((gap(2 * lap) - 2 * gap(lap)).mean())
