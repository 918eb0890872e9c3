"""Records a run into its folder, and adds `summary.json` and the report at the end."""

import contextlib
import json
from pathlib import Path

from mr_star.errors import InputError
from mr_star.maps.grid import Grids
from mr_star.model.events import Event, Run
from mr_star.recording.run_folder import SUMMARY, RunFolder, earlier_recording
from mr_star.report.metrics import Metrics, Result


class RunRecorder:
    """Wraps a `RunFolder`, and keeps the metrics of the events that it records."""

    def __init__(self, folder: Path, run: Run, grids: Grids | None) -> None:
        self._folder = folder
        self.run = run
        self._files = RunFolder(folder, run, grids)
        self._metrics = Metrics(run)

    @classmethod
    def resumed(cls, folder: Path) -> "RunRecorder | None":
        """Returns a recorder that continues the folder's run, or None if it holds no run yet."""
        recording = earlier_recording(folder)
        if recording is None:
            return None
        recorder = cls(folder, recording.whole, recording.grids)
        for event in recording.events():
            if recorder._files.recall(event):
                recorder._metrics.add(event)
        return recorder

    def add(self, event: Event) -> bool:
        """Records an event. Returns False for a duplicate, or one from outside the run."""
        if is_new := self._files.add(event):
            self._metrics.add(event)
        return is_new

    def flush(self) -> None:
        """Puts everything recorded so far on the disk."""
        self._files.flush()

    def abandon(self) -> None:
        """Lets go of the files after a write has failed."""
        self._files.abandon()

    def close(self) -> Result:
        """Finishes the files and returns the result, whether or not the run reached its end."""
        # These need rosbags and Pillow, which a run without a folder does not load.
        from mr_star.report.files import write_report  # noqa: PLC0415
        from mr_star.report.run_history import read_history  # noqa: PLC0415

        self._files.close()
        # Reading a long run back takes time, which a node that is being stopped may not get.
        self._write_summary(result := self._metrics.result())
        with contextlib.suppress(InputError):  # it was stopped before the first levels
            history = read_history(self._folder)
            self._write_summary(result := history.result)
            write_report([history], self._folder)
        return result

    def _write_summary(self, result: Result) -> None:
        partial = self._folder / f"{SUMMARY}.partial"
        partial.write_text(f"{json.dumps(result.summary(), indent=2)}\n", encoding="utf-8")
        partial.replace(self._folder / SUMMARY)
