"""How a field of a dataclass declares itself as a key of the scenario file.

The reader, the writer and the JSON schema in `mr_star.scenario` are derived from these
declarations. A field's type and default are those of the dataclass.
"""

import math
from dataclasses import dataclass

TINY = 1e-12
"""The least value of a key that is divided by."""


@dataclass(frozen=True)
class Key:
    """Annotates a field with its meaning and the values that it may take.

    `units` lists what a table's header may say after the key's name. A key with `omit_default`
    is left out of a written scenario while it has its default. Set that on every new key: saved
    state names its scenario by a hash of the written text. `since` is the format that brought the
    key, and a later one than 1 implies `omit_default`. A duration may be written with a unit.
    """

    meaning: str
    above: float = -math.inf
    least: float = -math.inf
    below: float = math.inf
    most: float = math.inf
    choices: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    omit_default: bool = False
    since: int = 1
    is_duration: bool = False
