"""The `recorder` node writes the run folder from the fleet's topics."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mr_star.errors import InputError
from mr_star.maps.site import build_site
from mr_star.messages.topics import TOPICS
from mr_star.model.alarms import Alarm
from mr_star.model.events import Event, Run
from mr_star.recording.run_folder import load_message_types, prepare_folder
from mr_star.report.metrics import Result
from mr_star.report.run_recorder import RunRecorder
from mr_star.ros.adapters.diagnostics import OK, Health, publish_health
from mr_star.ros.adapters.fleet_node import FleetNode

_STRAGGLERS = 1.0
"""After the run's end, it stops once it has had no message of the run for these wall seconds."""
_FLUSH_EVERY = 0.5
_EARLY_EVENTS = 10_000


class Recorder(FleetNode):
    """Records the first run it hears of. `on_event` sees each event of that run.

    If it cannot write, `failure` says why, and it stays up to say so on /diagnostics.
    """

    def __init__(self, on_event: Callable[[Event], None] = lambda _: None, **options: Any) -> None:
        super().__init__("recorder", **options)
        out = self.setting("out", "", "The run folder")
        force = self.setting("force", False, "Replace an earlier run in that folder")
        resume = self.setting("resume", False, "Go on with the recording in that folder")
        if not out:
            raise InputError("set the parameter 'out' to the run folder")
        self._path = Path(out)
        self._grids = build_site(self.scenario).grids
        self.failure: str | None = None
        self._recorder: RunRecorder | None = None
        if resume:
            with self._writing():
                self._recorder = RunRecorder.resumed(self._path)
                self._path.mkdir(parents=True, exist_ok=True)
        else:
            prepare_folder(self._path, force=force, how_to_force="set force:=true", state=False)
        load_message_types()
        self._on_event = on_event
        self._before_run: deque[Event] = deque(maxlen=_EARLY_EVENTS)
        self.result: Result | None = None
        for kind in TOPICS:
            self.listen(kind, self._hear)
        self._ended, self._heard = False, 0.0
        self.wall_timer(_FLUSH_EVERY, self._watch)
        publish_health(self, lambda: [Health("recorder", OK, "recording")])

    def close(self) -> None:
        """Finishes the run folder with what it has."""
        if self._recorder is not None:
            with self._writing():
                self.result = self._recorder.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Stops recording at the first write that fails. The bag is readable up to there."""
        try:
            yield
        except OSError as error:
            facts = {"folder": self._path, "cause": error.strerror or error}
            self.alarms.sound(Alarm.RECORDING_STOPPED, lasts=math.inf, stops_work=0.0, **facts)
            self.failure = Alarm.RECORDING_STOPPED.problem(**facts).text
            if self._recorder is not None:
                self._recorder.abandon()
            self._recorder = None

    def _hear(self, event: Event) -> None:
        if self.failure:
            self._ended |= isinstance(event, Run) and event.ended
            return
        with self._writing():
            self._record(event)

    def _watch(self) -> None:
        if self._recorder is not None:
            with self._writing():
                self._recorder.flush()
        self.finished |= self._ended and time.monotonic() > self._heard + _STRAGGLERS

    def _record(self, event: Event) -> None:
        if self._recorder is None:
            if not isinstance(event, Run):
                self._before_run.append(event)
            elif not event.ended:
                self._recorder = RunRecorder(self._path, event, self._grids)
                for first in (event, *self._before_run):
                    self._record(first)
                self._before_run.clear()
            return
        start = self._recorder.run.start
        if isinstance(event, Run) and not math.isclose(event.start, start, rel_tol=0, abs_tol=1e-6):
            self.get_logger().warning("the planner began another run; this recording ends here")
            self.finished = True
            return
        if self._recorder.add(event):
            self._on_event(event)
            self._heard = time.monotonic()
        self._ended |= isinstance(event, Run) and event.ended


NODE = Recorder
