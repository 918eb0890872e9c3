"""Packs a run's history for the page's scripts, mostly as differences between whole numbers."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from mr_star.model.types import Floats
from mr_star.report.backdrop import backdrop, view_of
from mr_star.report.reasons import team_of
from mr_star.report.robot_history import RobotHistory
from mr_star.report.run_history import RunHistory
from mr_star.report.series import Line

_MAP_PIXELS = 1600


def replay_data(history: RunHistory) -> dict[str, Any]:
    """Returns the data of one run's replay and charts.

    In its series, times are in tenths of a second, positions in centimetres and levels in tenths.
    """
    scenario, origin = history.scenario, history.origin
    view = view_of(scenario, history.grid)
    picture = io.BytesIO()
    if history.grid:
        backdrop(history.grid, view, _MAP_PIXELS).save(picture, "PNG")
    return {
        "start": history.start - origin,
        "end": history.end - origin,
        "view": view,
        "map": base64.b64encode(picture.getvalue()).decode(),
        "places": scenario.place_table.names,
        "chargers": [
            {"name": charger.name, "at": charger.point} for charger in scenario.all_chargers
        ],
        "reserves": sorted({kind.battery.reserve for kind in scenario.robot_types}),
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
                history.areas.curves,
                history.owners,
                strict=True,
            )
        ],
        "robots": [
            {"name": name, **_robot(robot, origin)}
            for name, robot in zip(scenario.robot_names, history.robots, strict=True)
        ],
        "surges": [
            [number, robot, states[0].declared - origin, (released or history.end) - origin, areas]
            for number, states in sorted(history.crises.items())
            for robot, areas, _, released in team_of(states)
        ],
    }


def _robot(robot: RobotHistory, origin: float) -> dict[str, Any]:
    def line(values: Line, scale: float) -> list[list[int]]:
        times, heights = values.corners()
        return [_times(times, origin), _steps(heights, scale)]

    activities = [int(task.activity) for task in robot.tasks.values]
    places = [task.place for task in robot.tasks.values]
    return {
        "x": line(robot.x, 100),
        "y": line(robot.y, 100),
        "battery": line(robot.battery, 10),
        "tasks": [_times(robot.tasks.times, origin), activities, places],
        "availability": [_times(robot.availability.times, origin), robot.availability.values],
    }


def _times(times: Sequence[float] | Floats, origin: float) -> list[int]:
    return _steps(np.array(times, float) - origin, 10)


def _steps(values: Floats, scale: float) -> list[int]:
    steps: list[int] = np.diff(np.rint(values * scale).astype(np.int64), prepend=0).tolist()
    return steps
