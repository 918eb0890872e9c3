"""What the nodes share: parameters, the scenario, and events on the fleet's topics."""

import math
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from mr_star.analysis.messages.decoder import Decoder
from mr_star.analysis.messages.encoder import Encoder
from mr_star.analysis.messages.topics import TOPICS, seconds
from mr_star.errors import InputError
from mr_star.model.events import Event, Run
from mr_star.model.scenario_file import read_scenario

_E = TypeVar("_E", bound=Event)
_V = TypeVar("_V", bound=bool | int | float | str)

WARN_EVERY = 10.0
"""Seconds between repeats of a warning."""


def latched(depth: int) -> QoSProfile:
    """Reliable and transient-local."""
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def make_message(type_name: str, /, **fields: Any) -> Any:
    """The `Factory` of rclpy's message classes."""
    plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in fields.items()}
    return message_class(type_name)(**plain)


@cache
def message_class(type_name: str) -> Any:
    """The rclpy class of a type such as "std_msgs/msg/Header"."""
    module, _, name = type_name.replace("/", ".").rpartition(".")
    return getattr(import_module(module), name)


class FleetNode(Node):  # type: ignore[misc]
    """A node with a scenario. `fleet` prefixes the fleet's topics; empty keeps them relative."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, **options)
        path = self.setting("scenario", "", "Path of the scenario file")
        if not path:
            raise InputError("set the parameter 'scenario' to a scenario file")
        self.scenario = read_scenario(Path(path))
        self.encoder = Encoder(self.scenario, make_message)
        self.decoder = Decoder(self.scenario)
        self.fleet = ""
        self.finished = False
        self._topics: dict[type[Event], Any] = {}

    def setting(
        self, name: str, default: _V, description: str, least: float = 0, most: float = math.inf
    ) -> _V:
        """Declares a read-only parameter. A whole number will do for a float."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value = self.declare_parameter(name, default, descriptor).value
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if type(value) is not type(default):
            raise InputError(
                f"parameter '{name}' must be of type {type(default).__name__}, not {value!r}"
            )
        if isinstance(value, int | float) and not least <= value <= most:
            bounds = f"at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:.10g}"
            raise InputError(f"parameter '{name}' must be {bounds}, not {value}")
        return value

    def seed_setting(self, description: str) -> int:
        """Declares the parameter `seed`."""
        return self.setting("seed", 0, description, most=2**32 - 1)

    def now(self) -> float:
        """Seconds on the node's clock; 0 until a simulated clock has ticked."""
        return seconds(self.get_clock().now().to_msg())

    def wall_timer(self, period: float, callback: Callable[[], None]) -> Any:
        """A timer that runs whatever the simulated clock does."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def finish_after(self, period: float) -> None:
        """Ends the node after some wall time."""
        self.wall_timer(period, lambda: setattr(self, "finished", True))

    def advertise(self, *kinds: type[Event]) -> None:
        """Declares the events that it will `emit`."""
        for kind in kinds:
            topic = TOPICS[kind]
            self._topics[kind] = self.create_publisher(
                message_class(topic.type), self.fleet + topic.name, latched(topic.depth)
            )

    def emit(self, event: Event) -> None:
        """Publishes an event."""
        self._topics[type(event)].publish(self.encoder.encode(event))

    def listen(self, kind: type[_E], callback: Callable[[_E], None], depth: int = 1000) -> None:
        """Subscribes to events. A message that does not fit the scenario is dropped."""
        key = cast("type[Event]", kind)
        topic = TOPICS[key]

        def receive(message: Any) -> None:
            try:
                event = self.decoder.decode(key, message)
                if isinstance(event, Run):
                    self._check_same_site(event)
            except InputError as error:
                self.get_logger().warning(
                    f"dropped a message on {topic.name}: {error}", throttle_duration_sec=WARN_EVERY
                )
            else:
                callback(cast("_E", event))

        self.create_subscription(
            message_class(topic.type), self.fleet + topic.name, receive, latched(depth)
        )

    def close(self) -> None:
        """Called once before the node is destroyed, while it can still publish."""

    def _check_same_site(self, run: Run) -> None:
        ours, theirs = (
            (s.station, s.robots.names, s.robots.docks, [(a.name, a.point) for a in s.areas])
            for s in (self.scenario, run.scenario)
        )
        if ours != theirs:
            raise InputError(
                f"the planner's station, robots or areas differ from those of "
                f"{self.scenario.source}; give every node the same scenario"
            )
