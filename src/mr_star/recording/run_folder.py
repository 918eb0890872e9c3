"""Names the files of a run folder, prepares one, and writes its bag and `visits.csv`."""

import csv
import os
import shutil
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from mr_star.errors import InputError, MissingDependencyError
from mr_star.maps.grid import Grids
from mr_star.messages.grid import MAP
from mr_star.messages.markers import MARKERS
from mr_star.messages.topics import TOPICS
from mr_star.model.events import Event, Run, Visit
from mr_star.recording.duplicates import DuplicateFilter
from mr_star.recording.spreadsheets import no_formula

if TYPE_CHECKING:
    from mr_star.recording.reader import Recording

SUMMARY = "summary.json"
STATE = "node_state"
"""The folder from which `mr-star fleet` restarts a node."""
PAGE, AREA_TABLE, SPELL_TABLE, GIF = REPORT = (
    "report.html",
    "area_results.csv",
    "critical_spells.csv",
    "replay.gif",
)
_VISIT_TABLE = "visits.csv"
_RESULTS = (SUMMARY, _VISIT_TABLE, "bag", STATE, *REPORT)
_BAG_FILE = "bag/bag.mcap"
LOGS = "logs"
"""The folder in which `mr-star fleet` keeps each node's output."""


def new_folder(scenario: Path) -> Path:
    """Returns the run folder to use when the user names none."""
    return Path("runs", f"{scenario.stem}-{time.strftime('%Y%m%d-%H%M%S')}")


def require_rosbags() -> None:
    """Refuses to go on without the one package for bags that rosdep cannot install."""
    try:
        import_module("mr_star.recording.bag")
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


def load_message_types() -> None:
    """Loads the types that a bag needs, which would otherwise keep a node busy as a run starts."""
    from mr_star.recording.typestore import typestore  # noqa: PLC0415

    for topic in (*TOPICS.values(), MARKERS, MAP):
        typestore().get_msgdef(topic.type)


def earlier_recording(folder: Path) -> "Recording | None":
    """Returns the run that a killed recorder left in a folder, or None if it recorded none."""
    from mr_star.recording.reader import Recording  # noqa: PLC0415

    try:
        return Recording(folder / _BAG_FILE)
    except InputError:
        return None


class RunFolder:
    """Writes the bag and `visits.csv` of one run into a prepared folder, as its events come."""

    def __init__(self, folder: Path, run: Run, grids: Grids | None) -> None:
        from mr_star.recording.writer import BagWriter  # noqa: PLC0415 (rosbags is pip-only)

        self.run = run
        self._duplicates = DuplicateFilter()
        (folder / "bag").mkdir(exist_ok=True)
        self._bag = BagWriter(folder / _BAG_FILE, run, grids)
        self._file = (folder / _VISIT_TABLE).open("w", encoding="utf-8", newline="", buffering=1)
        self._visits = csv.writer(self._file, lineterminator="\n")
        self._visits.writerow(("robot", "target", "depart", "arrive", "done", "battery"))

    def add(self, event: Event) -> bool:
        """Records an event. Returns False for a duplicate, or one from outside the run."""
        if is_new := self._accept(event):
            self._bag.add(event)
        return is_new

    def recall(self, event: Event) -> bool:
        """Does what `add` does, for an event that an earlier recorder has put in the bag."""
        if is_new := self._accept(event):
            self._bag.recall(event)
        return is_new

    def flush(self) -> None:
        """Puts everything recorded so far on the disk."""
        self._bag.flush()

    def abandon(self) -> None:
        """Closes the files as they are, with no index, as if the recorder had been killed."""
        for close in (self._file.close, self._bag.abandon):
            with suppress(OSError):
                close()

    def close(self) -> None:
        """Finishes the files, whether or not the run reached its end."""
        self._file.close()
        self._bag.close()

    def _accept(self, event: Event) -> bool:
        if not (self.run.covers(event.time) and self._duplicates.is_new(event)):
            return False
        if isinstance(event, Visit):
            scenario = self.run.scenario
            times = (t - self.run.start for t in (event.depart, event.arrive, event.time))
            self._visits.writerow(
                (
                    scenario.robot_names[event.robot],
                    no_formula(scenario.place_name(event.target)),
                    *(f"{value:.6f}" for value in (*times, event.battery)),
                )
            )
        return True
