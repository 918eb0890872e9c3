"""Exponential decay, its loss, and their exact integrals."""

import numpy as np

from mr_star.model.types import FULL, Floats, Number

_LOWEST_LEVEL = 1e-30


def decayed(levels: Floats, rates: Floats, seconds: float | Floats) -> Floats:
    """Returns the levels after `seconds` at constant rates."""
    return levels * np.exp(rates * -seconds)


def loss(levels: Floats) -> Floats:
    """Returns the squared shortfall from a restored area."""
    shortfall = FULL - levels
    shortfall *= shortfall
    return shortfall


def time_until(levels: Floats, rates: Floats, level: float | Floats) -> Floats:
    """Returns the seconds until the levels fall to `level`, or 0 for those already there."""
    return np.log(np.maximum(levels, level) / level) / rates


def due_level(threshold: Number) -> Number:
    """Returns the level at which an area is worth a visit: halfway down to its threshold."""
    return (FULL + threshold) / 2


def loss_integral(levels: Floats, rates: Floats, seconds: Floats) -> Floats:
    """Returns the integral of the loss over the next `seconds` at constant rates."""
    linear = -np.expm1(-rates * seconds) / rates
    square = -np.expm1(-2 * rates * seconds) / (2 * rates)
    return np.maximum(FULL**2 * seconds - 2 * FULL * levels * linear + levels**2 * square, 0.0)


def last_full(levels: Floats, rates: Floats) -> Floats:
    """Returns when each level was at 100, in seconds from the present, so never above zero."""
    seconds: Floats = np.log(np.maximum(levels, _LOWEST_LEVEL) / FULL) / rates
    return seconds
