"""The run folder: `summary.json`, `visits.csv` and `bag/`."""

import csv
import json
import os
import shutil
import time
from importlib.util import find_spec
from pathlib import Path

from mr_star.analysis.metrics import Metrics, Result
from mr_star.errors import InputError, MissingDependencyError
from mr_star.maps.grid import Grid
from mr_star.model.events import Event, Run, Visit

STATE = "node_state"
"""The folder from which `mr-star fleet` restarts a node."""
_RESULTS = ("summary.json", "visits.csv", "bag", STATE)
LOGS = "logs"
"""The folder in which `mr-star fleet` keeps each node's output."""


def new_folder(scenario: Path) -> Path:
    """The run folder when the user names none."""
    return Path("runs", f"{scenario.stem}-{time.strftime('%Y%m%d-%H%M%S')}")


def prepare_folder(folder: Path, *, force: bool, how_to_force: str = "add --force") -> None:
    """Makes the folder ready for a run. With `force`, removes an earlier run's files, no others."""
    if find_spec("rosbags") is None:
        raise MissingDependencyError(
            "recording needs the Python package rosbags: pip install rosbags"
        )
    try:
        earlier = [folder / name for name in _RESULTS if os.path.lexists(folder / name)]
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
        from mr_star.analysis.bag_writer import BagWriter  # noqa: PLC0415 (rosbags is pip-only)

        self._folder = folder
        self._run = run
        self.metrics = Metrics(run)
        self._bag = BagWriter(folder / "bag", run, grid)
        self._file = (folder / "visits.csv").open("w", encoding="utf-8", newline="", buffering=1)
        self._visits = csv.writer(self._file, lineterminator="\n")
        self._visits.writerow(("robot", "target", "depart", "arrive", "done", "battery"))

    def add(self, event: Event) -> None:
        """Records an event, unless it is from before or after the run."""
        if not self.metrics.covers(event.time):
            return
        self.metrics.add(event)
        self._bag.add(event)
        if isinstance(event, Visit):
            scenario = self._run.scenario
            times = (t - self._run.start for t in (event.depart, event.arrive, event.time))
            self._visits.writerow(
                (
                    scenario.robots.names[event.robot],
                    scenario.place_name(event.target),
                    *(f"{value:.6f}" for value in (*times, event.battery)),
                )
            )

    def close(self) -> Result:
        """Finishes the files, whether or not the run reached its end."""
        self._file.close()
        self._bag.close()
        result = self.metrics.result()
        text = json.dumps(result.summary(), indent=2)
        (self._folder / "summary.json").write_text(f"{text}\n", encoding="utf-8")
        return result
