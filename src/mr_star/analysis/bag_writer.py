"""Writes a run's events as a rosbag2 MCAP bag, with no ROS installed."""

from functools import cache
from pathlib import Path
from typing import Any

from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from mr_star.analysis.messages.encoder import Encoder
from mr_star.analysis.messages.grid import MAP, map_message
from mr_star.analysis.messages.topics import TOPICS, Topic, nanoseconds
from mr_star.analysis.metrics import RUN_FORMAT
from mr_star.maps.grid import Grid
from mr_star.model.events import Event, Run
from mr_star.resources import share_dir


@cache
def typestore() -> Typestore:
    """Jazzy's message types and ours, from the files that colcon builds."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for path in sorted((share_dir() / "msg").glob("*.msg")):
        store.register(get_types_from_msg(path.read_text("utf-8"), f"mr_star_ros/msg/{path.stem}"))
    return store


class BagWriter:
    """The bag of one run. Each message is logged at its event's time."""

    def __init__(self, path: Path, run: Run, grid: Grid | None) -> None:
        self._encoder = Encoder(run.scenario, _make)
        self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_custom_data("mr_star_format", str(RUN_FORMAT))
        self._writer.open()
        self._connections = {
            topic: self._writer.add_connection(
                f"/{topic.name}",
                topic.type,
                typestore=typestore(),
                offered_qos_profiles=[_latched(topic.depth)],
            )
            for topic in (*TOPICS.values(), *([MAP] if grid else []))
        }
        if grid:
            self._write(MAP, run.start, map_message(_make, grid, run.start))

    def add(self, event: Event) -> None:
        """Records an event."""
        self._write(TOPICS[type(event)], event.time, self._encoder.encode(event))

    def close(self) -> None:
        """Writes the index and `metadata.yaml`."""
        self._writer.close()

    def _write(self, topic: Topic, time: float, message: Any) -> None:
        data = typestore().serialize_cdr(message, topic.type)
        self._writer.write(self._connections[topic], nanoseconds(time), data)


def _make(type_name: str, /, **fields: Any) -> Any:
    return typestore().types[type_name](**fields)


def _latched(depth: int) -> Qos:
    unset = QosTime(0, 0)
    return Qos(
        history=QosHistory.KEEP_LAST,
        depth=depth,
        reliability=QosReliability.RELIABLE,
        durability=QosDurability.TRANSIENT_LOCAL,
        deadline=unset,
        lifespan=unset,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unset,
        avoid_ros_namespace_conventions=False,
    )
