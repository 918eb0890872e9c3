"""Draws the site and its fleet in standard messages, for RViz and Foxglove."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from mr_star.drawing import palette
from mr_star.drawing.outline import outline
from mr_star.drawing.snapshot import FleetSnapshot
from mr_star.messages.topics import Factory, Topic, stamp
from mr_star.model.scenario import Scenario
from mr_star.model.types import Point

MARKERS = Topic("markers", "visualization_msgs/msg/MarkerArray", 1)
LABELS = Topic("labels", "visualization_msgs/msg/MarkerArray", 1)

_LINE_LIST, _CUBE_LIST, _SPHERE_LIST, _TEXT = 5, 6, 7, 9
_ADD, _DELETE = 0, 2
_AREA_SIZE, _TEXT_SIZE = 1.0, 0.7


def pose_topic(robot: str) -> Topic:
    """Returns the topic of a robot's pose. It is not Nav2's, so playing a bag moves no robot."""
    return Topic(f"poses/{robot}", "geometry_msgs/msg/PoseStamped", 1)


class MarkerBuilder:
    """Builds a scenario's markers. Each array is a whole drawing, so a viewer can seek to it."""

    def __init__(self, scenario: Scenario, make: Factory) -> None:
        self._scenario, self._make = scenario, make
        self._points = [area.point for area in scenario.areas]
        self._spots = [self._point(point) for point in self._points]
        self._chargers = [self._point(charger.point) for charger in scenario.all_chargers]
        self._colour = lru_cache(None)(self._rgba)
        self._outline = lru_cache(4 * len(scenario.robot_names))(self._outline_of)
        self._upright = make("geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=0.0, w=1.0)
        header, empty = self._header(0.0), np.empty(0, np.uint8)
        self._unused = {
            "lifetime": make("builtin_interfaces/msg/Duration", sec=0, nanosec=0),
            "frame_locked": False,
            "texture_resource": "",
            "texture": make(
                "sensor_msgs/msg/CompressedImage", header=header, format="", data=empty
            ),
            "uv_coordinates": [],
            "mesh_resource": "",
            "mesh_file": make("visualization_msgs/msg/MeshFile", filename="", data=empty),
            "mesh_use_embedded_materials": False,
        }

    def labels(self, time: float) -> Any:
        """Returns the names of the areas, which a bag holds once."""
        names = [area.name for area in self._scenario.areas]
        return self._make(LABELS.type, markers=list(self._area_labels(self._header(time), names)))

    def markers(self, snapshot: FleetSnapshot, time: float, *, labelled: bool = False) -> Any:
        """Returns a drawing of the areas, chargers, jurisdictions, surge clusters and robots.

        With `labelled`, each area has its name and level beside it.
        """
        header, scenario = self._header(time), self._scenario
        levels = snapshot.areas.at(time).tolist() if snapshot.areas else []
        colours = list(map(palette.level_colour, levels, scenario.thresholds.tolist()))
        robots = sorted(snapshot.robots.items())
        homes = [work.home for work in snapshot.assignments.robots] if snapshot.assignments else []
        surges = [c for c in snapshot.crisis.clusters if not c.released] if snapshot.crisis else []
        markers = [
            self._dots(header, "areas", _AREA_SIZE, self._spots[: len(levels)], colours),
            self._dots(header, "station", 0.8, self._chargers, [palette.INK] * len(self._chargers)),
            self._lines(header, "jurisdictions", 0.12, list(enumerate(homes))),
            self._lines(header, "crisis", 0.45, [(c.robot, c.areas) for c in surges]),
            self._dots(
                header,
                "robots",
                max(2 * scenario.widest_radius, 0.8),
                [self._point(status.position) for _, status in robots],
                [palette.robot_colour(robot) for robot, _ in robots],
            ),
        ]
        for robot, status in robots:
            text = f"{scenario.robot_names[robot]}\n{status.battery:.0f}%\n{snapshot.doing(robot)}"
            markers.append(self._text(header, "robots/labels", robot, status.position, -1.7, text))
        if labelled:
            texts = [f"{a.name}\n{at:.0f}" for a, at in zip(scenario.areas, levels, strict=False)]
            markers += self._area_labels(header, texts)
        return self._make(MARKERS.type, markers=markers)

    def pose(self, snapshot: FleetSnapshot, robot: int, time: float) -> Any:
        """Returns the pose of a robot, facing the way it last moved."""
        half = snapshot.headings.get(robot, 0.0) / 2
        turn = self._make(
            "geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=math.sin(half), w=math.cos(half)
        )
        pose = self._pose(snapshot.robots[robot].position, 0.0, turn)
        return self._make("geometry_msgs/msg/PoseStamped", header=self._header(time), pose=pose)

    def _area_labels(self, header: Any, texts: Sequence[str]) -> Iterator[Any]:
        for area, text in enumerate(texts):
            yield self._text(header, "areas/labels", area, self._points[area], 1.4, text)

    def _dots(self, header: Any, group: str, size: float, at: list[Any], colours: list[str]) -> Any:
        kind = _SPHERE_LIST if group == "areas" else _CUBE_LIST
        return self._marker(header, group, kind, size, at, list(map(self._colour, colours)))

    def _lines(
        self, header: Any, group: str, width: float, shares: Sequence[tuple[int, tuple[int, ...]]]
    ) -> Any:
        points, colours = [], []
        for robot, areas in shares:
            points += (ends := self._outline(areas))
            colours += [self._colour(palette.robot_colour(robot))] * len(ends)
        return self._marker(header, group, _LINE_LIST, width, points, colours)

    def _outline_of(self, areas: tuple[int, ...]) -> list[Any]:
        corners = [self._point(p) for p in outline([self._points[a] for a in areas], _AREA_SIZE)]
        return [end for i, corner in enumerate(corners) for end in (corners[i - 1], corner)]

    def _text(self, header: Any, group: str, n: int, at: Point, lift: float, text: str) -> Any:
        marker = self._marker(header, group, _TEXT, _TEXT_SIZE, [], [])
        marker.id, marker.text, marker.action = n, text, _ADD
        marker.pose = self._pose(Point(at.x, at.y + lift), 1.0, self._upright)
        return marker

    def _marker(
        self, header: Any, group: str, kind: int, size: float, points: list[Any], colours: list[Any]
    ) -> Any:
        return self._make(
            "visualization_msgs/msg/Marker",
            header=header,
            ns=group,
            id=0,
            type=kind,
            action=_ADD if points else _DELETE,  # RViz warns of an empty list
            pose=self._pose(Point(0.0, 0.0), 0.1, self._upright),
            scale=self._make("geometry_msgs/msg/Vector3", x=size, y=size, z=size),
            color=self._colour(palette.INK),
            points=points,
            colors=colours,
            text="",
            **self._unused,
        )

    def _pose(self, at: Point, height: float, turn: Any) -> Any:
        position = self._point(at, height)
        return self._make("geometry_msgs/msg/Pose", position=position, orientation=turn)

    def _point(self, at: Point, height: float = 0.0) -> Any:
        return self._make("geometry_msgs/msg/Point", x=float(at.x), y=float(at.y), z=height)

    def _header(self, time: float) -> Any:
        return self._make("std_msgs/msg/Header", stamp=stamp(self._make, time), frame_id="map")

    def _rgba(self, colour: str) -> Any:
        red, green, blue = (part / 255 for part in palette.rgb(colour))
        return self._make("std_msgs/msg/ColorRGBA", r=red, g=green, b=blue, a=1.0)
