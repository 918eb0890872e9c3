"""Writes a run's events as a rosbag2 MCAP bag."""

import math
from collections import Counter
from pathlib import Path
from typing import Any

from mr_star.drawing.layout import FloorLayout
from mr_star.drawing.snapshot import FleetSnapshot, frame_period
from mr_star.maps.grid import Grids
from mr_star.messages.encoder import Encoder
from mr_star.messages.grid import map_message, site_maps
from mr_star.messages.markers import LABELS, MARKERS, MarkerBuilder, pose_topic
from mr_star.messages.topics import TOPICS, Topic, nanoseconds
from mr_star.model.events import Event, Run
from mr_star.recording.bag import Bag
from mr_star.recording.cdr import leading_stamp
from mr_star.recording.channels import Channel
from mr_star.recording.mcap_writer import McapWriter
from mr_star.recording.metadata import channel_metadata, write_metadata
from mr_star.recording.typestore import current_definition, make, typestore


class BagWriter:
    """Logs each message at its event's time, and adds drawings and poses for other viewers.

    If the file is there, left by a recorder that was killed, its messages are kept. Those of
    another release keep their own definitions, on a second channel of their topic.
    """

    def __init__(self, file: Path, run: Run, grids: Grids | None) -> None:
        self._path, self._run = file, run
        self._encoder = Encoder(run.scenario, make)
        layout = FloorLayout(run.scenario, grids)
        self._markers, maps = MarkerBuilder(layout, make), site_maps(layout)
        self._snapshot = FleetSnapshot(run.scenario)
        self._period, self._frame = frame_period(run.duration), 0
        self._poses = [pose_topic(name) for name in run.scenario.robot_names]
        topics = (*TOPICS.values(), *maps, LABELS, MARKERS, *self._poses)
        fresh = file.with_suffix(".partial")
        self._file = McapWriter(fresh)
        self._topic_of: dict[int, Topic] = {}
        self._channels = {t: self._add_channel(t, current_definition(t.type)) for t in topics}
        if file.exists():
            self._copy(file)
        else:
            for topic, grid in maps.items():
                self._write(topic, run.start, map_message(make, grid, run.start))
            self._write(LABELS, run.start, self._markers.labels(run.start))
        self.flush()
        fresh.replace(file)
        self._write_metadata()

    def recall(self, event: Event) -> None:
        """Takes an event that the bag holds already, for the drawings to come."""
        self._snapshot.add(event)

    def add(self, event: Event) -> None:
        """Records an event."""
        frame = math.ceil((event.time - self._run.start) / self._period - 1e-9)
        if frame > self._frame:
            self._draw(self._run.start + (frame - 1) * self._period)
            self._frame = frame
        self._snapshot.add(event)
        self._write(TOPICS[type(event)], event.time, self._encoder.encode(event))

    def flush(self) -> None:
        """Puts everything so far on the disk."""
        self._file.flush()

    def abandon(self) -> None:
        """Closes the file without an index."""
        self._file.abandon()

    def close(self) -> None:
        """Writes the index, and the counts in `metadata.yaml`."""
        self._file.close()
        self._write_metadata()

    def _add_channel(self, topic: Topic, definition: str) -> int:
        metadata = channel_metadata(topic, is_current=definition == current_definition(topic.type))
        number = self._file.add_channel(f"/{topic.name}", topic.type, definition, metadata)
        self._topic_of[number] = topic
        return number

    def _write_metadata(self) -> None:
        counts = Counter[Topic]()
        for number, topic in self._topic_of.items():
            counts[topic] += self._file.counts[number]
        write_metadata(self._path, counts, self._file.span or (0, 0))

    def _copy(self, earlier: Path) -> None:
        topics = {(f"/{topic.name}", topic.type): topic for topic in self._channels}
        numbers = {
            Channel(f"/{topic.name}", topic.type, current_definition(topic.type)): number
            for topic, number in self._channels.items()
        }
        for channel, data in Bag(earlier).messages(lambda c: (c.topic, c.type) in topics):
            if channel not in numbers:
                topic = topics[channel.topic, channel.type]
                numbers[channel] = self._add_channel(topic, channel.definition)
            # Every message begins with its stamp, or with the length of a list whose items do.
            stamped = data[:4] + data[8:16] if channel.type == MARKERS.type else data
            self._file.write(numbers[channel], nanoseconds(max(leading_stamp(stamped), 0.0)), data)

    def _draw(self, time: float) -> None:
        if self._snapshot.areas is not None:
            self._write(MARKERS, time, self._markers.markers(self._snapshot, time))
        for robot in self._snapshot.robots:
            self._write(self._poses[robot], time, self._markers.pose(self._snapshot, robot, time))

    def _write(self, topic: Topic, time: float, message: Any) -> None:
        data = typestore().serialize_cdr(message, topic.type)
        self._file.write(self._channels[topic], nanoseconds(max(time, 0.0)), data)
