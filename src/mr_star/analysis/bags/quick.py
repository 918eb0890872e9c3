"""Decodes the two kinds of message that fill a bag, where only their figures have changed.

That is much faster than deserialising, and gives the same events.
"""

import struct

import numpy as np

from mr_star.analysis.bags.types import deserialise
from mr_star.analysis.messages.decoder import LARGEST, Decoder, checked_levels
from mr_star.analysis.messages.topics import TOPICS
from mr_star.model.events import AreaLevels, Event, RobotStatus
from mr_star.model.types import FULL, Point

_LITTLE_ENDIAN = b"\x00\x01"
_STAMP = struct.Struct("<4xiI")
_FIGURES = struct.Struct("<2d8x2d")
"""Of a `RobotStatus`: x, y, battery and odometer."""
_BODY = _STAMP.size


class QuickDecoder:
    """Like `Decoder`, for CDR."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        # A robot's name -> its last report, and the bytes before and after the figures in it.
        self._statuses: dict[bytes, tuple[RobotStatus, bytes, bytes]] = {}
        self._areas: tuple[int, int, bytes] | None = None  # count, length, bytes before the levels

    def decode(self, kind: type[Event], data: bytes) -> Event:
        """The event in a message from the topic of `kind`."""
        usual = data.startswith(_LITTLE_ENDIAN) and len(data) > _BODY + 4
        if usual and kind is RobotStatus and (status := self._status(data)):
            return status
        if usual and kind is AreaLevels and (areas := self._levels(data)):
            return areas
        event = self._decoder.decode(kind, deserialise(data, TOPICS[kind].type))
        if usual and isinstance(event, RobotStatus):
            start = _aligned(_aligned(_after_text(data, _after_text(data, _BODY) + 1), 4) + 8, 8)
            self._statuses[_name(data)] = event, data[_BODY:start], data[start + _FIGURES.size :]
        elif usual and isinstance(event, AreaLevels):
            at = _BODY + 4
            for _ in event.levels:
                at = _after_text(data, at)
            self._areas = len(event.levels), len(data), data[_BODY : _after_count(at)]
        return event

    def _status(self, data: bytes) -> RobotStatus | None:
        if (known := self._statuses.get(_name(data))) is None:
            return None
        last, before, after = known
        start = _BODY + len(before)
        if not (data.startswith(before, _BODY) and data[start + _FIGURES.size :] == after):
            return None
        x, y, battery, odometer = _FIGURES.unpack_from(data, start)
        time = stamp_of(data)
        if not (0 <= battery <= FULL and abs(x) + abs(y) + abs(odometer) < LARGEST):
            return None
        if time < last.time:
            return None
        return RobotStatus(
            time, last.robot, last.activity, last.place, last.eta, Point(x, y), battery, odometer,
            last.speed, last.drain, last.version, last.restored, last.restored_at, last.set_aside,
            last.stops_taken,
        )  # fmt: skip

    def _levels(self, data: bytes) -> AreaLevels | None:
        if self._areas is None:
            return None
        count, length, before = self._areas
        if len(data) != length or not data.startswith(before, _BODY) or stamp_of(data) < 0:
            return None
        start = _BODY + len(before)
        levels = np.frombuffer(data, "<f8", count, start).copy()
        rates = np.frombuffer(data, "<f8", count, _after_count(start + 8 * count)).copy()
        return checked_levels(stamp_of(data), levels, rates)


def stamp_of(data: bytes) -> float:
    """The time of any of our messages, which all begin with it; negative if there is none."""
    if len(data) < _BODY:
        return -1.0
    whole, nano = _STAMP.unpack_from(data) if data[1] else struct.unpack_from(">4xiI", data)
    return float(whole + nano / 1_000_000_000)


def _name(data: bytes) -> bytes:
    return data[_BODY + 4 : _BODY + 4 + data[_BODY]]


def _aligned(at: int, size: int) -> int:
    """CDR aligns from the end of its four bytes of header."""
    return at + (4 - at) % size


def _after_text(data: bytes, at: int) -> int:
    at = _aligned(at, 4)
    return at + 4 + int.from_bytes(data[at : at + 4], "little")


def _after_count(at: int) -> int:
    return _aligned(_aligned(at, 4) + 4, 8)
