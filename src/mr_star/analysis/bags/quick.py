"""Decodes the two kinds of message that fill a bag straight from their bytes.

That is several times as fast as deserialising, and gives the same events. Anything unusual takes
the slow way.
"""

import struct

import numpy as np

from mr_star.analysis.bags.types import deserialise
from mr_star.analysis.messages.decoder import Decoder, checked_levels, checked_status
from mr_star.analysis.messages.topics import TOPICS
from mr_star.model.events import Activity, AreaLevels, Event, RobotStatus
from mr_star.model.scenario import Scenario
from mr_star.model.types import STATION, Point

_STAMP = struct.Struct("<4xiI")
_BODY = _STAMP.size
_ACTIVITIES = tuple(Activity)
# The runs of fixed fields in RobotStatus.msg. Each but the last ends in the length of a name.
_HEAD = struct.Struct("<4xiII").unpack_from
_LENGTH = struct.Struct("<I").unpack_from
_FIGURES = (struct.Struct("<iI4x2d8x4dQI").unpack_from, struct.Struct("<iI2d8x4dQI").unpack_from)
_TAILS = (struct.Struct("<iIIQ").unpack, struct.Struct("<iII4xQ").unpack)
_TAIL_SIZES = (20, 24)


class QuickDecoder:
    """Like `Decoder`, for CDR. That aligns each number from the end of four bytes of header."""

    def __init__(self, scenario: Scenario) -> None:
        self._decoder = Decoder(scenario)
        places = (*range(len(scenario.areas)), STATION)
        self._robots = {f"{name}\0".encode(): i for i, name in enumerate(scenario.robots.names)}
        self._places = {f"{scenario.place_name(i)}\0".encode(): i for i in places}
        self._restored = {b"\0": None} | {k: i for k, i in self._places.items() if i != STATION}
        self._areas: tuple[int, int, bytes] | None = None  # count, length, bytes before the levels

    def decode(self, kind: type[Event], data: bytes) -> Event:
        """The event in a message from the topic of `kind`."""
        little_endian = data[:2] == b"\x00\x01"
        if little_endian and kind is RobotStatus:
            try:
                return checked_status(self._status(data))
            except (struct.error, LookupError):
                pass
        elif little_endian and kind is AreaLevels and (areas := self._levels(data)):
            return areas
        event = self._decoder.decode(kind, deserialise(data, TOPICS[kind].type))
        if little_endian and isinstance(event, AreaLevels):
            at = _BODY + 4
            for _ in event.levels:
                at += -at % 4
                at += 4 + _LENGTH(data, at)[0]
            self._areas = len(event.levels), len(data), data[_BODY : _after_count(at)]
        return event

    def _status(self, data: bytes) -> RobotStatus:
        second, nano, length = _HEAD(data)
        at = 16 + length
        robot, activity = self._robots[data[16:at]], _ACTIVITIES[data[at]]
        at += 4 - at % 4
        end = at + 4 + _LENGTH(data, at)[0]
        place = self._places[data[at + 4 : end]]
        at = end + -end % 4
        aligned = at // 4 % 2
        eta, eta_nano, x, y, battery, odometer, speed, drain, version, length = _FIGURES[aligned](
            data, at
        )
        at += 80 - 4 * aligned
        restored = self._restored[data[at : at + length]]
        at += length + -length % 4
        aligned = at // 4 % 2
        done, done_nano, set_aside, stops = _TAILS[aligned](data[at : at + _TAIL_SIZES[aligned]])
        if set_aside:
            raise LookupError
        return RobotStatus(
            second + nano / 1e9, robot, activity, place, eta + eta_nano / 1e9, Point(x, y), battery,
            odometer, speed, drain, version, restored, done + done_nano / 1e9, (), stops,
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
    return float(whole + nano / 1e9)


def _after_count(at: int) -> int:
    at += -at % 4 + 4
    return at + (4 - at) % 8
