"""Packs a run's history for the page's scripts, mostly as differences between whole numbers."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from mr_star.drawing.labels import robot_label, short
from mr_star.drawing.layout import FloorLayout
from mr_star.model.types import Floats
from mr_star.report.backdrop import backdrop
from mr_star.report.claim_history import ClaimHistory
from mr_star.report.reasons import team_of
from mr_star.report.robot_history import RobotHistory
from mr_star.report.run_history import RunHistory
from mr_star.report.series import Line, StepSeries
from mr_star.report.shared_use import SharedUse
from mr_star.report.wording import counted

_MAP_PIXELS = 1600


def replay_data(history: RunHistory, shared: Sequence[SharedUse]) -> dict[str, Any]:
    """Returns the data of one run's replay and charts.

    In its series, times are in tenths of a second, positions in centimetres and levels in tenths.
    A robot's position is in the frame of its floor, and every other is where it is drawn.
    """
    scenario, origin, layout, wall = history.scenario, history.origin, history.layout, history.wall
    hours = _hours(history)
    hours_of = {texts: number for number, texts in enumerate(hours)}
    thresholds, curves = scenario.thresholds.tolist(), history.areas.curves
    areas = zip(scenario.areas, thresholds, curves, history.owners, strict=True)
    robots = zip(scenario.robot_names, history.robots, strict=True)
    return {
        "start": history.start - origin,
        "end": history.end - origin,
        "view": layout.view,
        "floors": _floors(layout),
        "titles": [{"name": short(name), "at": at} for name, at in layout.titles()],
        "hasKeepout": layout.has_keepout,
        "doors": [
            {"name": scenario.lifts[door.lift].name, "at": layout.at(*door.spot)}
            for door in layout.doors
        ],
        "lifts": [lift.name for lift in scenario.lifts],
        "wall": {"shifts": wall.shifts(), "dated": wall.needs_dates} if wall.is_shown else None,
        "hours": list(hours.values()),
        "shared": [
            {
                "name": one.name,
                "use": _stepped(one.use, origin),
                "queue": _stepped(one.queue, origin),
                "failed": _stepped(one.failed, origin),
            }
            for one in shared
        ],
        "places": scenario.place_table.names,
        "chargers": [
            {"name": scenario.place_name(place), "at": layout.places[place]}
            for place in scenario.place_table.chargers.tolist()
        ],
        "reserves": sorted({kind.battery.reserve for kind in scenario.robot_types}),
        "areas": [
            {
                "name": area.name,
                "at": layout.places[number],
                "floor": scenario.place_table.floors[number],
                "hours": hours_of.get(area.hours),
                "threshold": threshold,
                "times": _times(curve.times, origin),
                "levels": np.rint(np.array(curve.levels) * 10).astype(int).tolist(),
                "logRates": _steps(np.log(curve.rates), 1000),
                "owner": _stepped(owner, origin),
            }
            for number, (area, threshold, curve, owner) in enumerate(areas)
        ],
        "robots": [
            {"name": name, "label": robot_label(scenario, number), **_robot(robot, origin)}
            for number, (name, robot) in enumerate(robots)
        ],
        "surges": [
            [number, robot, states[0].declared - origin, (released or history.end) - origin, areas]
            for number, states in sorted(history.crises.items())
            for robot, areas, _, released in team_of(states)
        ],
    }


def _floors(layout: FloorLayout) -> list[dict[str, Any]]:
    floors, scale = [], _MAP_PIXELS / max(layout.view.width, layout.view.height)
    for floor, (grid, view) in enumerate(zip(layout.grids, layout.views, strict=True)):
        picture = io.BytesIO()
        if grid:
            backdrop(grid, view, scale, _MAP_PIXELS).save(picture, "PNG")
        floors.append(
            {
                "frame": layout.frames[floor],
                "offset": layout.offsets[floor],
                "map": base64.b64encode(picture.getvalue()).decode(),
            }
        )
    return floors


def _hours(history: RunHistory) -> dict[tuple[str, ...], dict[str, Any]]:
    """Returns each distinct set of hours with its windows, those of the most areas first."""
    sharing: dict[tuple[str, ...], list[int]] = {}
    for number, area in enumerate(history.scenario.areas):
        if area.hours:
            sharing.setdefault(area.hours, []).append(number)
    found = {}
    for texts, areas in sorted(sharing.items(), key=lambda item: -len(item[1])):
        is_open = StepSeries(history.origin, 0)
        for opens, closes in history.wall.windows(areas[0]):
            is_open.add(opens, 1)
            is_open.add(closes, 0)
        name = f"{', '.join(texts)} ({counted(len(areas), 'area')})"
        found[texts] = {"name": name, "open": _stepped(is_open, history.origin)}
    return found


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
        "availability": _stepped(robot.availability, origin),
        "floor": _stepped(robot.floor, origin),
        "bay": _claims(robot.bay, origin),
        "lift": _claims(robot.lift, origin),
    }


def _claims(history: ClaimHistory, origin: float) -> list[list[int]]:
    """Returns the times, the states (0 for none, 1 in the queue, 2 holding) and the targets."""
    claims = history.claims.values
    states = [1 + claim.holds if claim else 0 for claim in claims]
    return [_times(history.claims.times, origin), states, [c.target if c else 0 for c in claims]]


def _stepped(series: StepSeries[Any], origin: float) -> list[list[int]]:
    return [_times(series.times, origin), series.values]


def _times(times: Sequence[float] | Floats, origin: float) -> list[int]:
    return _steps(np.array(times, float) - origin, 10)


def _steps(values: Floats, scale: float) -> list[int]:
    steps: list[int] = np.diff(np.rint(values * scale).astype(np.int64), prepend=0).tolist()
    return steps
