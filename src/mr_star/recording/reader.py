"""Finds the run in a bag, whoever recorded it, and reads its events."""

import math
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mr_star.errors import InputError
from mr_star.messages.decoder import Decoder, decode_run
from mr_star.messages.grid import MAP
from mr_star.messages.markers import LABELS
from mr_star.messages.topics import TOPICS
from mr_star.model.events import AreaLevels, Estimates, Event, Run, Visit
from mr_star.model.types import Bools, Floats
from mr_star.recording.bag import Bag
from mr_star.recording.cdr import CdrReader
from mr_star.recording.channels import Channel
from mr_star.recording.duplicates import DuplicateFilter
from mr_star.recording.fast_paths import Decode, event_decoder
from mr_star.recording.hindsight import in_hindsight
from mr_star.recording.stored_maps import StoredMaps
from mr_star.recording.typestore import channel_reader

_NEEDED = (TOPICS[Run], TOPICS[AreaLevels])
_KINDS = {topic.type: kind for kind, topic in TOPICS.items() if kind is not Estimates}
_ROUNDING = 1e-6
_AHEAD = 600.0
"""A stamp this many seconds later than those that follow it is absurd."""
_SILENCE = 3600.0
"""A run without an end is over this long after its last levels."""
_MOST_LISTED = 30


class _Message(NamedTuple):
    channel: Channel
    data: bytes


class _TopicName(NamedTuple):
    namespace: str
    name: str


class _FoundRun(NamedTuple):
    """A run of a bag, the last time that can belong to it, and the times of its levels."""

    run: Run
    end: float
    first_levels: float
    last_levels: float


class Recording:
    """The run in a bag, which is read once for `run` and `grids`, and again by `events`.

    `run` is the `whole` run cut down to the part that the bag holds.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._bag = path, Bag(path)
        self._readers: dict[Channel, CdrReader] = {}
        self._runs: dict[str, dict[_Message, None]] = {}
        self._stamps: dict[str, array[float]] = {}
        self._visits: dict[str, list[_Message]] = {}
        maps = self._skim()
        self._namespace = self._choose_fleet()
        stamps = np.array(self._stamps[self._namespace])
        self._absurd = set(stamps[_is_absurd(stamps)].tolist())
        whole, self._end, first_levels, _ = self._choose_run(stamps[~_is_absurd(stamps)])
        self.whole = self.run = whole
        if (late := first_levels - whole.start) > _ROUNDING:
            self._warn(f"begins {late:.0f} s into the run; the metrics cover what follows")
            self.run = replace(whole, start=first_levels, duration=whole.duration - late)
        self.grids = maps.grids(self._namespace, len(whole.scenario.floor_names), self._warn)

    @property
    def warnings(self) -> list[str]:
        """All that is wrong with the bag. The list is complete once `events` has ended."""
        return list(self._bag.warnings)

    @property
    def is_ours(self) -> bool:
        """Whether our recorder wrote it, which leaves out no map."""
        return (f"/{LABELS.name}", LABELS.type) in self._topics()

    def events(self) -> Iterator[Event]:
        """Returns the run's events, without duplicates and with late restorations put in place."""
        decoder, places = Decoder(self.run.scenario), self.run.scenario.place_table

        @cache
        def decoder_of(channel: Channel) -> Decode:
            return event_decoder(_KINDS[channel.type], self._readers[channel], decoder)

        restorations = []
        for channel, data in self._visits.get(self._namespace, ()):
            with suppress(InputError):
                visit = decoder_of(channel)(data)
                if (
                    isinstance(visit, Visit)
                    and places.is_area(visit.target)
                    and self._covers(visit)
                ):
                    restorations.append((visit.time, visit.target))
        return in_hindsight(self._decoded(decoder_of), restorations)

    def _decoded(self, decoder_of: Callable[[Channel], Decode]) -> Iterator[Event]:
        duplicates, run = DuplicateFilter(), self.run
        dropped, cause = 0, ""
        for channel, data in self._bag.messages(self._is_of_the_fleet):
            try:
                event = decoder_of(channel)(data)
            except InputError as error:
                if run.start <= self._readers[channel].time_of(data) <= self._end:
                    dropped, cause = dropped + 1, cause or f"on {channel.topic}: {error}"
                continue
            if isinstance(event, Run):
                if event.start == self.whole.start and event.ended:
                    yield replace(run, time=event.time, ended=True)
            elif not self._covers(event):
                if self.whole.start <= event.time < run.start:
                    yield from duplicates.still_true(event, run.start)
            elif duplicates.is_new(event):
                yield event
        if dropped:
            self._warn(f"{dropped} messages cannot be used; the first is {cause}")

    def _covers(self, event: Event) -> bool:
        return self.run.start - _ROUNDING <= event.time <= self._end and (
            event.time not in self._absurd
        )

    def _skim(self) -> StoredMaps:
        maps = StoredMaps()

        def wanted(channel: Channel) -> bool:
            is_map = channel.type == MAP.type and maps.is_wanted(channel.topic)
            is_needed = is_map or _kind(channel) in (Run, AreaLevels, Visit)
            return is_needed and self._can_read(channel)

        for channel, data in self._bag.messages(wanted):
            namespace, kind = _split(channel).namespace, _KINDS.get(channel.type)
            if kind is AreaLevels:
                time = self._readers[channel].time_of(data)
                self._stamps.setdefault(namespace, array("d")).append(time)
            elif kind is Visit:
                self._visits.setdefault(namespace, []).append(_Message(channel, data))
            elif kind is Run:
                self._runs.setdefault(namespace, {})[_Message(channel, data)] = None
            else:
                maps.add(channel.topic, partial(self._readers[channel].read, data))
        return maps

    def _can_read(self, channel: Channel) -> bool:
        """Returns whether the channel's definition can be used, and warns if it cannot."""
        try:
            if channel not in self._readers:
                self._readers[channel] = channel_reader(channel)
        except InputError as error:
            self._warn(f"{channel.topic} is left out: {error}")
        return channel in self._readers

    def _topics(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys((channel.topic, channel.type) for channel in self._bag.channels))

    def _choose_fleet(self) -> str:
        fleets = sorted(self._runs.keys() & self._stamps.keys())
        if not fleets:
            have = [f"{topic} ({kind})" for topic, kind in self._topics()]
            more = f", and {len(have) - _MOST_LISTED} more" if len(have) > _MOST_LISTED else ""
            needed = " and ".join(f"/{topic.name} ({topic.type})" for topic in _NEEDED)
            rest = ", ".join(f"/{t.name}" for t in TOPICS.values() if t not in _NEEDED)
            raise InputError(
                f"{self.path}: holds no run of MR-STAR."
                + "".join(f"\n  {warning}" for warning in self.warnings)
                + f"\n  It has: {', '.join(have[:_MOST_LISTED]) or 'no topics'}{more}"
                f"\n  It needs messages on: {needed}"
                f"\n  For a full report, also record: {rest}, /map"
            )
        if len(fleets) > 1:
            self._warn(f"holds {len(fleets)} fleets; this is the one in {fleets[0] or '/'}")
        return fleets[0]

    def _choose_run(self, stamps: Floats) -> _FoundRun:
        """Returns the run whose levels, which have those stamps, span the longest time."""
        runs: dict[float, Run] = {}
        problem = "it has no levels from the time of its run"
        for channel, data in self._runs[self._namespace]:
            try:
                run = decode_run(self._readers[channel].read(data))
                runs[run.start] = replace(run, time=run.start, ended=False)
            except InputError as error:
                problem = f"its run cannot be used: {error}"
        found, starts = [], sorted(runs)
        for start, following in zip(starts, [*starts[1:], math.inf], strict=False):
            end = min(start + runs[start].duration + _ROUNDING, following - _ROUNDING)
            if len(own := stamps[(stamps >= start - _ROUNDING) & (stamps <= end)]):
                first, last = float(own.min()), float(own.max())
                if math.isinf(runs[start].duration):
                    end = min(end, last + _SILENCE)
                found.append(_FoundRun(runs[start], end, first, last))
        if not found:
            raise InputError(f"{self.path}: {problem}")
        if len(found) > 1:
            self._warn(f"holds {len(found)} runs; this is the longest")
        return max(found, key=lambda candidate: candidate.last_levels - candidate.first_levels)

    def _is_of_the_fleet(self, channel: Channel) -> bool:
        is_event = _kind(channel) is not None
        return is_event and _split(channel).namespace == self._namespace and self._can_read(channel)

    def _warn(self, problem: str) -> None:
        self._bag.warnings[f"{self.path}: {problem}"] = None


@lru_cache(1024)
def _split(channel: Channel) -> _TopicName:
    namespace, _, name = channel.topic.rpartition("/")
    return _TopicName(namespace, name)


def _kind(channel: Channel) -> type[Event] | None:
    """Returns the kind of event on a channel. It goes by type, so a remapped topic is found.

    Estimates are left out, since the metrics go by the levels.
    """
    return None if _split(channel).name == TOPICS[Estimates].name else _KINDS.get(channel.type)


def _is_absurd(stamps: Floats) -> Bools:
    """Returns which stamps are far ahead of both the one before and the one after."""
    padded = np.concatenate([[math.inf], stamps, [math.inf]])
    absurd: Bools = stamps > np.maximum(padded[:-2], padded[2:]) + _AHEAD
    return absurd
