"""The run folder: `summary.json`, `visits.csv`, `bag/` and the report."""

import contextlib
import csv
import json
import os
import shutil
import time
from importlib import import_module
from pathlib import Path

from mr_star.analysis.messages.grid import MAP
from mr_star.analysis.messages.markers import MARKERS
from mr_star.analysis.messages.topics import TOPICS
from mr_star.analysis.metrics import Metrics, Result
from mr_star.analysis.repeats import Repeats
from mr_star.analysis.spreadsheets import no_formula
from mr_star.errors import InputError, MissingDependencyError
from mr_star.maps.grid import Grid
from mr_star.model.events import Event, Run, Visit

STATE = "node_state"
"""The folder from which `mr-star fleet` restarts a node."""
PAGE, AREA_TABLE, SPELL_TABLE, GIF = REPORT = (
    "report.html",
    "area_results.csv",
    "critical_spells.csv",
    "replay.gif",
)
_RESULTS = ("summary.json", "visits.csv", "bag", STATE, *REPORT)
_BAG_FILE = "bag/bag.mcap"
LOGS = "logs"
"""The folder in which `mr-star fleet` keeps each node's output."""


def new_folder(scenario: Path) -> Path:
    """The run folder when the user names none."""
    return Path("runs", f"{scenario.stem}-{time.strftime('%Y%m%d-%H%M%S')}")


def require_rosbags() -> None:
    """Refuses to go on without the one package for bags that rosdep cannot install."""
    try:
        import_module("mr_star.analysis.bags.bag")
    except ImportError as error:
        raise MissingDependencyError(
            f"bags need the Python package rosbags ({error}): pip install --upgrade rosbags"
        ) from error


def prepare_folder(
    folder: Path, *, force: bool, how_to_force: str = "add --force", state: bool = True
) -> None:
    """Makes the folder ready for a run. With `force`, removes an earlier run's files, no others.

    Without `state`, the nodes' state is not counted among them: it is that of the present run.
    """
    require_rosbags()
    try:
        names = [name for name in _RESULTS if state or name != STATE]
        earlier = [folder / name for name in names if os.path.lexists(folder / name)]
        if earlier and not force:
            raise InputError(
                f"{folder}: holds an earlier run ({earlier[0].name}); "
                f"choose another folder, or {how_to_force} to replace it"
            )
        folder.mkdir(parents=True, exist_ok=True)
        if not os.access(folder, os.W_OK):
            raise InputError(f"{folder}: cannot be the run folder: it is not writable")
        for path in earlier:
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
    except OSError as error:
        raise InputError(f"{folder}: cannot be the run folder: {error.strerror}") from error


class RunFolder:
    """Writes one run into a prepared folder, as its events come."""

    def __init__(self, folder: Path, run: Run, grid: Grid | None) -> None:
        from mr_star.analysis.bags.writer import BagWriter  # noqa: PLC0415 (rosbags is pip-only)

        self._folder = folder
        self.run = run
        self._metrics, self._repeats = Metrics(run), Repeats()
        (folder / "bag").mkdir(exist_ok=True)
        self._bag = BagWriter(folder / _BAG_FILE, run, grid)
        self._file = (folder / "visits.csv").open("w", encoding="utf-8", newline="", buffering=1)
        self._visits = csv.writer(self._file, lineterminator="\n")
        self._visits.writerow(("robot", "target", "depart", "arrive", "done", "battery"))

    @staticmethod
    def rehearse() -> None:
        """Loads the message types now, which would keep a node busy as its run starts."""
        from mr_star.analysis.bags.types import typestore  # noqa: PLC0415

        for topic in (*TOPICS.values(), MARKERS, MAP):
            typestore().get_msgdef(topic.type)

    @classmethod
    def resumed(cls, folder: Path, grid: Grid | None) -> "RunFolder | None":
        """Goes on where a killed recorder left off; None if it had recorded no run yet."""
        from mr_star.analysis.bags.recording import Recording  # noqa: PLC0415

        try:
            recording = Recording(folder / _BAG_FILE)
        except InputError:
            return None
        resumed = cls(folder, recording.whole, grid)
        for event in recording.events():
            if resumed._take(event):
                resumed._bag.recall(event)
        return resumed

    def add(self, event: Event) -> bool:
        """Records an event, unless it is a repeat or from outside the run. Says which."""
        if new := self._take(event):
            self._bag.add(event)
        return new

    def flush(self) -> None:
        """Puts everything so far on the disk."""
        self._bag.flush()

    def close(self) -> Result:
        """Finishes the files, whether or not the run reached its end."""
        from mr_star.analysis.report.files import write_report  # noqa: PLC0415
        from mr_star.analysis.report.story import read_story  # noqa: PLC0415

        self._file.close()
        self._bag.close()
        # Reading a long run back takes time, which a node that is being stopped may not get.
        self._summarise(result := self._metrics.result())
        with contextlib.suppress(InputError):  # it was stopped before the first levels
            story = read_story(self._folder)
            self._summarise(result := story.result)
            write_report([story], self._folder)
        return result

    def _take(self, event: Event) -> bool:
        if not (self._metrics.covers(event.time) and self._repeats.is_new(event)):
            return False
        self._metrics.add(event)
        if isinstance(event, Visit):
            scenario = self.run.scenario
            times = (t - self.run.start for t in (event.depart, event.arrive, event.time))
            self._visits.writerow(
                (
                    scenario.robots.names[event.robot],
                    no_formula(scenario.place_name(event.target)),
                    *(f"{value:.6f}" for value in (*times, event.battery)),
                )
            )
        return True

    def _summarise(self, result: Result) -> None:
        partial = self._folder / "summary.json.partial"
        partial.write_text(f"{json.dumps(result.summary(), indent=2)}\n", encoding="utf-8")
        partial.replace(self._folder / "summary.json")
