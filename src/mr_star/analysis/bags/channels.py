"""What the readers of the two storage formats have in common."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

LARGEST_RECORD = 1 << 30
"""Bytes. A message or a chunk that claims more is taken for damage."""


class Channel(NamedTuple):
    """A topic of a bag."""

    topic: str
    type: str


Wanted = Callable[[Channel], bool]
"""Asked once for each topic of a file."""

Messages = Iterator[tuple[Channel, bytes]]


class DamageError(Exception):
    """Raised after the last message that could be read. Its text follows the file's name."""
