"""Holds what the compiled searches share. Each keeps its generator's state in its settings."""

import math
from pathlib import Path
from typing import Any

from mr_star.compiling import digest_of, kernel
from mr_star.model import visits
from mr_star.policies import charge_schedule


@kernel
def chance(search: Any) -> float:
    """Returns a number in [0, 1) from a 64-bit linear congruential generator."""
    settings = search.settings[0]
    settings.random = settings.random * 6364136223846793005 + 1442695040888963407
    return float((settings.random >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def below(search: Any, count: int) -> int:
    """Returns a random whole number from 0 to count - 1."""
    return int(chance(search) * count)


@kernel
def accepts(search: Any, change: float, temperature: float) -> bool:
    """Returns whether simulated annealing takes a change in cost."""
    return change <= 0 or (
        change < 10 * temperature and chance(search) < math.exp(-change / temperature)
    )


def digest_of_search(entry_file: str, *modules: str) -> int:
    """Returns a number that changes with some modules beside a file, or with shared code."""
    own = (Path(entry_file).with_stem(module) for module in modules)
    return digest_of(*own, Path(__file__), Path(visits.__file__), Path(charge_schedule.__file__))
