"""The run in a bag, whoever recorded it."""

import math
from array import array
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from mr_star.analysis.bags.bag import Bag
from mr_star.analysis.bags.channels import Channel
from mr_star.analysis.bags.quick import QuickDecoder, stamp_of
from mr_star.analysis.bags.types import deserialise
from mr_star.analysis.hindsight import in_hindsight
from mr_star.analysis.messages.decoder import decode_run
from mr_star.analysis.messages.grid import MAP, read_grid
from mr_star.analysis.messages.markers import LABELS
from mr_star.analysis.messages.topics import TOPICS
from mr_star.analysis.repeats import Repeats
from mr_star.errors import InputError
from mr_star.maps.grid import Grid
from mr_star.model.events import AreaLevels, Estimates, Event, Run, Visit
from mr_star.model.types import STATION, Bools, Floats

_NEEDED = (TOPICS[Run], TOPICS[AreaLevels])
_KINDS = {topic.type: kind for kind, topic in TOPICS.items() if kind is not Estimates}
_ROUNDING = 1e-6
_AHEAD = 600.0
"""A stamp this many seconds later than those that follow it is absurd."""
_SILENCE = 3600.0
"""A run without an end is over this long after its last levels."""
_MOST_LISTED = 30


class Recording:
    """It reads the bag once for `run` and `grid`, and again at each call of `events`.

    `run` is the `whole` run cut down to the part that the bag holds.
    """

    def __init__(self, path: Path) -> None:
        self.path, self._bag = path, Bag(path)
        self._runs: dict[str, dict[bytes, None]] = {}
        self._stamps: dict[str, array[float]] = {}
        self._visits: dict[str, list[bytes]] = {}
        self._maps: dict[str, bytes] = {}
        self._skim()
        self._namespace = self._choose_fleet()
        stamps = np.array(self._stamps[self._namespace])
        self._absurd = set(stamps[_is_absurd(stamps)].tolist())
        whole, self._end, covered = self._choose_run(stamps[~_is_absurd(stamps)])
        self.whole = self.run = whole
        if (late := covered[0] - whole.start) > _ROUNDING:
            self._warn(f"begins {late:.0f} s into the run; the metrics cover what follows")
            self.run = replace(whole, start=covered[0], duration=whole.duration - late)
        self.grid = self._read_map()

    @property
    def warnings(self) -> list[str]:
        """All that is wrong with the bag; complete once `events` has ended."""
        return list(self._bag.warnings)

    @property
    def is_ours(self) -> bool:
        """Whether our recorder wrote it, which leaves out no map."""
        return Channel(f"/{LABELS.name}", LABELS.type) in self._bag.channels

    def events(self) -> Iterator[Event]:
        """The run's events without repeats, and with late restorations put where they belong."""
        decoder = QuickDecoder(self.run.scenario)
        restorations = []
        for data in self._visits.get(self._namespace, ()):
            with suppress(InputError):
                visit = decoder.decode(Visit, data)
                if isinstance(visit, Visit) and visit.target != STATION and self._covers(visit):
                    restorations.append((visit.time, visit.target))
        return in_hindsight(self._decoded(decoder), restorations)

    def _decoded(self, decoder: QuickDecoder) -> Iterator[Event]:
        repeats, run = Repeats(), self.run
        dropped, cause = 0, ""
        for channel, data in self._bag.messages(self._is_of_the_fleet):
            try:
                event = decoder.decode(_KINDS[channel.type], data)
            except InputError as error:
                if run.start <= stamp_of(data) <= self._end:
                    dropped, cause = dropped + 1, cause or f"on {channel.topic}: {error}"
                continue
            if isinstance(event, Run):
                if event.start == self.whole.start and event.ended:
                    yield replace(run, time=event.time, ended=True)
            elif not self._covers(event):
                if self.whole.start <= event.time < run.start:
                    yield from repeats.still_true(event, run.start)
            elif repeats.is_new(event):
                yield event
        if dropped:
            self._warn(f"{dropped} messages cannot be used; the first is {cause}")

    def _covers(self, event: Event) -> bool:
        return self.run.start - _ROUNDING <= event.time <= self._end and (
            event.time not in self._absurd
        )

    def _skim(self) -> None:
        def wanted(channel: Channel) -> bool:
            is_map = channel.type == MAP.type and _split(channel)[1] == MAP.name
            return is_map or _kind(channel) in (Run, AreaLevels, Visit)

        for channel, data in self._bag.messages(wanted):
            namespace, kind = _split(channel)[0], _KINDS.get(channel.type)
            if kind is AreaLevels:
                self._stamps.setdefault(namespace, array("d")).append(stamp_of(data))
            elif kind is Visit:
                self._visits.setdefault(namespace, []).append(data)
            elif kind is Run:
                self._runs.setdefault(namespace, {})[data] = None
            elif all(len(namespace) < len(other) for other in self._maps):
                self._maps = {namespace: data}  # the site's, or else the first robot's

    def _choose_fleet(self) -> str:
        fleets = sorted(self._runs.keys() & self._stamps.keys())
        if not fleets:
            have = [f"{topic} ({kind})" for topic, kind in self._bag.channels]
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

    def _choose_run(self, stamps: Floats) -> tuple[Run, float, tuple[float, float]]:
        """The longest run, the last time that can belong to it, and the span of its levels."""
        runs: dict[float, Run] = {}
        problem = "it has no levels from the time of its run"
        for data in self._runs[self._namespace]:
            try:
                run = decode_run(deserialise(data, TOPICS[Run].type))
                runs[run.start] = replace(run, time=run.start, ended=False)
            except InputError as error:
                problem = f"its run cannot be used: {error}"
        found, starts = [], sorted(runs)
        for start, following in zip(starts, [*starts[1:], math.inf], strict=False):
            end = min(start + runs[start].duration + _ROUNDING, following - _ROUNDING)
            if len(own := stamps[(stamps >= start - _ROUNDING) & (stamps <= end)]):
                span = float(own.min()), float(own.max())
                endless = math.isinf(runs[start].duration)
                found.append((runs[start], min(end, span[1] + _SILENCE) if endless else end, span))
        if not found:
            raise InputError(f"{self.path}: {problem}")
        if len(found) > 1:
            self._warn(f"holds {len(found)} runs; this is the longest")
        return max(found, key=lambda candidate: candidate[2][1] - candidate[2][0])

    def _read_map(self) -> Grid | None:
        try:
            return next((read_grid(deserialise(d, MAP.type)) for d in self._maps.values()), None)
        except InputError as error:
            self._warn(f"its map cannot be used: {error}")
            return None
        finally:
            self._maps.clear()

    def _is_of_the_fleet(self, channel: Channel) -> bool:
        return _kind(channel) is not None and _split(channel)[0] == self._namespace

    def _warn(self, words: str) -> None:
        self._bag.warnings[f"{self.path}: {words}"] = None


def _split(channel: Channel) -> tuple[str, str]:
    namespace, _, name = channel.topic.rpartition("/")
    return namespace, name


def _kind(channel: Channel) -> type[Event] | None:
    """By type, so that a remapped topic is found. Metrics go by the levels, not by estimates."""
    return None if _split(channel)[1] == TOPICS[Estimates].name else _KINDS.get(channel.type)


def _is_absurd(stamps: Floats) -> Bools:
    """Which stamps are far ahead of both the one before and the one after."""
    padded = np.concatenate([[math.inf], stamps, [math.inf]])
    absurd: Bools = stamps > np.maximum(padded[:-2], padded[2:]) + _AHEAD
    return absurd
