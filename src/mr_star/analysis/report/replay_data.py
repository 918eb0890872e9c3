"""A story as the page's scripts read it: whole numbers, most as steps from the one before."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from mr_star.analysis.backdrop import backdrop, view_of
from mr_star.analysis.report.reasons import team_of
from mr_star.analysis.report.robot_history import RobotHistory
from mr_star.analysis.report.series import Line
from mr_star.analysis.report.story import Story
from mr_star.model.types import Floats

_MAP_PIXELS = 1600


def replay_data(story: Story) -> dict[str, Any]:
    """Times are in tenths of a second, positions in centimetres and levels in tenths."""
    scenario, origin = story.scenario, story.origin
    view = view_of(scenario, story.grid)
    picture = io.BytesIO()
    if story.grid:
        backdrop(story.grid, view, _MAP_PIXELS).save(picture, "PNG")
    return {
        "start": story.start - origin,
        "end": story.end - origin,
        "view": view,
        "map": base64.b64encode(picture.getvalue()).decode(),
        "station": scenario.station,
        "reserve": scenario.robots.battery.reserve,
        "areas": [
            {
                "name": area.name,
                "at": area.point,
                "threshold": threshold,
                "times": _times(curve.times, origin),
                "levels": np.rint(np.array(curve.levels) * 10).astype(int).tolist(),
                "logRates": _steps(np.log(curve.rates), 1000),
                "owner": [_times(owner.times, origin), owner.values],
            }
            for area, threshold, curve, owner in zip(
                scenario.areas,
                scenario.thresholds.tolist(),
                story.areas.curves,
                story.owners,
                strict=True,
            )
        ],
        "robots": [
            {"name": name, **_robot(history, origin)}
            for name, history in zip(scenario.robots.names, story.robots, strict=True)
        ],
        "surges": [
            [number, robot, states[0].declared - origin, (released or story.end) - origin, areas]
            for number, states in sorted(story.crises.items())
            for robot, areas, _, released in team_of(states)
        ],
    }


def _robot(history: RobotHistory, origin: float) -> dict[str, Any]:
    def line(values: Line, scale: float) -> list[list[int]]:
        times, heights = values.corners()
        return [_times(times, origin), _steps(heights, scale)]

    activities, places = zip(*history.doing.values, strict=True)
    return {
        "x": line(history.x, 100),
        "y": line(history.y, 100),
        "battery": line(history.battery, 10),
        "doing": [_times(history.doing.times, origin), list(map(int, activities)), places],
        "standing": [_times(history.standing.times, origin), history.standing.values],
    }


def _times(times: Sequence[float] | Floats, origin: float) -> list[int]:
    return _steps(np.array(times, float) - origin, 10)


def _steps(values: Floats, scale: float) -> list[int]:
    steps: list[int] = np.diff(np.rint(values * scale).astype(np.int64), prepend=0).tolist()
    return steps
