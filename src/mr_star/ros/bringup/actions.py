"""Defines the things that a bring-up can start."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

PACKAGE = "mr_star_ros"

Parameters = Mapping[str, str | int | float | bool]


@dataclass(frozen=True)
class Node:
    """A ROS node. Ours are restarted if they die. When a `vital` one stays ended, all stop."""

    executable: str
    namespace: str = ""
    parameters: Parameters = field(default_factory=dict)
    package: str = PACKAGE
    parameter_file: Path | None = None
    remappings: Mapping[str, str] = field(default_factory=dict)
    arguments: tuple[str, ...] = ()
    prefix: str | None = None
    vital: bool = True
    name: str | None = None

    @property
    def label(self) -> str:
        """Its name among the others."""
        return ".".join(filter(None, (*self.namespace.split("/"), self.name or self.executable)))

    def restarted(self) -> "Node":
        """Returns the node as it is started again. A recorder goes on with its recording."""
        more = {"resume": True} if self.executable == "recorder" else {}
        return replace(self, parameters={**self.parameters, **more})


@dataclass(frozen=True)
class Include:
    """A launch file of another package."""

    package: str
    file: str
    arguments: Mapping[str, str]


Action = Node | Include
