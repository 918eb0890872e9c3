"""Writes a run's events as a rosbag2 MCAP bag."""

import math
from pathlib import Path
from typing import Any

from mr_star.analysis.bags.bag import Bag
from mr_star.analysis.bags.channels import Channel
from mr_star.analysis.bags.mcap_writer import McapWriter
from mr_star.analysis.bags.metadata import channel_metadata, write_metadata
from mr_star.analysis.bags.quick import stamp_of
from mr_star.analysis.bags.types import make, typestore
from mr_star.analysis.messages.encoder import Encoder
from mr_star.analysis.messages.grid import MAP, map_message
from mr_star.analysis.messages.markers import LABELS, MARKERS, Painter, pose_topic
from mr_star.analysis.messages.topics import TOPICS, Topic, nanoseconds
from mr_star.analysis.scene import Scene, frame_period
from mr_star.maps.grid import Grid
from mr_star.model.events import Event, Run


class BagWriter:
    """Each message is logged at its event's time, with drawings and poses for other viewers.

    If the file is there, left by a recorder that was killed, its messages are kept.
    """

    def __init__(self, file: Path, run: Run, grid: Grid | None) -> None:
        self._path, self._run = file, run
        self._encoder, self._painter = Encoder(run.scenario, make), Painter(run.scenario, make)
        self._scene = Scene(run.scenario)
        self._period, self._frame = frame_period(run.duration), 0
        self._poses = [pose_topic(name) for name in run.scenario.robots.names]
        topics = (*TOPICS.values(), *([MAP] if grid else []), LABELS, MARKERS, *self._poses)
        fresh = file.with_suffix(".partial")
        self._file = McapWriter(fresh)
        self._channels = {
            topic: self._file.add_channel(
                f"/{topic.name}",
                topic.type,
                typestore().generate_msgdef(topic.type, ros_version=2)[0],
                channel_metadata(topic),
            )
            for topic in topics
        }
        if file.exists():
            self._copy(file)
        else:
            if grid:
                self._write(MAP, run.start, map_message(make, grid, run.start))
            self._write(LABELS, run.start, self._painter.labels(run.start))
        self.flush()
        fresh.replace(file)
        self._describe()

    def recall(self, event: Event) -> None:
        """Takes an event that the bag holds already, for the drawings to come."""
        self._scene.add(event)

    def add(self, event: Event) -> None:
        """Records an event."""
        frame = math.ceil((event.time - self._run.start) / self._period - 1e-9)
        if frame > self._frame:
            self._draw(self._run.start + (frame - 1) * self._period)
            self._frame = frame
        self._scene.add(event)
        self._write(TOPICS[type(event)], event.time, self._encoder.encode(event))

    def flush(self) -> None:
        """Puts everything so far on the disk."""
        self._file.flush()

    def close(self) -> None:
        """Writes the index, and the counts in `metadata.yaml`."""
        self._file.close()
        self._describe()

    def _describe(self) -> None:
        counts = {topic: self._file.counts[number] for topic, number in self._channels.items()}
        write_metadata(self._path, counts, self._file.span or (0, 0))

    def _copy(self, earlier: Path) -> None:
        numbers = {Channel(f"/{t.name}", t.type): number for t, number in self._channels.items()}
        for channel, data in Bag(earlier).messages(numbers.__contains__):
            # Every message begins with its stamp, or with the length of a list whose items do.
            stamped = data[:4] + data[8:16] if channel.type == MARKERS.type else data
            self._file.write(numbers[channel], nanoseconds(max(stamp_of(stamped), 0.0)), data)

    def _draw(self, time: float) -> None:
        if self._scene.areas is not None:
            self._write(MARKERS, time, self._painter.markers(self._scene, time))
        for robot in self._scene.robots:
            self._write(self._poses[robot], time, self._painter.pose(self._scene, robot, time))

    def _write(self, topic: Topic, time: float, message: Any) -> None:
        data = typestore().serialize_cdr(message, topic.type)
        self._file.write(self._channels[topic], nanoseconds(max(time, 0.0)), data)
