"""Draws a site with axes in metres, so that positions can be read off."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import AutoMinorLocator, MaxNLocator

from mr_star.drawing import palette
from mr_star.drawing.outline import outline
from mr_star.maps.grid import Grid
from mr_star.model.scenario import Scenario
from mr_star.model.types import Point
from mr_star.report.backdrop import backdrop, view_of
from mr_star.report.figure_file import save_figure

_INCHES, _MOST_LABELS, _MOST_IN_LEGEND = 9.0, 150, 20


def draw_site(
    scenario: Scenario,
    grid: Grid | None,
    path: Path,
    homes: Sequence[Sequence[int]] = (),
    misplaced: Collection[Point] = (),
) -> None:
    """Writes the picture. `homes` are the jurisdictions, and `misplaced` points get a cross."""
    view = view_of(scenario, grid)
    longest = max(view.width, view.height)
    size = _INCHES * view.width / longest + 2.4, _INCHES * view.height / longest + 1
    figure = Figure(size, 110, layout="constrained")
    plot = figure.subplots()
    across, up = (view.x, view.x + view.width), (view.y, view.y + view.height)
    if grid:
        plot.imshow(backdrop(grid, view, 1800).convert("RGB"), extent=(*across, *up))
    _draw_areas(plot, scenario, homes, longest / 60)
    _draw_chargers(plot, scenario)
    if misplaced:
        x, y = zip(*misplaced, strict=True)
        plot.plot(x, y, "x", color=palette.CRITICAL, markersize=14, mew=2.5, label="no robot fits")
    plot.set(xlim=across, ylim=up, aspect="equal", xlabel="x (m)", ylabel="y (m)")
    for axis, length in ((plot.xaxis, view.width), (plot.yaxis, view.height)):
        axis.set_major_locator(MaxNLocator(round(18 * length / longest), steps=[1, 2, 5, 10]))
        axis.set_minor_locator(AutoMinorLocator())
    plot.grid(color=palette.ROBOTS[0], alpha=0.25, linewidth=0.5)
    plot.set_title(Path(scenario.source).name, parse_math=False)
    figure.legend(loc="outside right upper", title="jurisdictions" if homes else None)
    save_figure(figure, path)


def _draw_areas(
    plot: Any, scenario: Scenario, homes: Sequence[Sequence[int]], margin: float
) -> None:
    few = len(scenario.areas) <= _MOST_LABELS
    for robot, home in enumerate(homes or [range(len(scenario.areas))]):
        colour, points = palette.robot_colour(robot), [scenario.areas[a].point for a in home]
        name = scenario.robot_names[robot] if homes else "area"
        if homes and points:
            plot.fill(*zip(*outline(points, margin), strict=True), color=colour, alpha=0.15)
        style = {"color": colour, "markersize": 7 if few else 2}
        label = name if robot < _MOST_IN_LEGEND else None
        plot.plot([p.x for p in points], [p.y for p in points], "o", label=label, **style)
    for area in scenario.areas if few else ():
        _label(plot, area.name, area.point)


def _draw_chargers(plot: Any, scenario: Scenario) -> None:
    chargers = scenario.all_chargers
    several = len(chargers) > 1
    x, y = zip(*(charger.point for charger in chargers), strict=True)
    name = "charger" if several else chargers[0].name
    plot.plot(x, y, "s", color=palette.INK, markersize=8, label=name)
    for charger in chargers if several else ():
        _label(plot, charger.name, charger.point)
    if docks := [robot.dock.point for robot in scenario.fleet if robot.dock]:
        plot.plot(*zip(*docks, strict=True), "s", color=palette.INK, mfc="none", label="dock")


def _label(plot: Any, name: str, point: Point) -> None:
    offset = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
    text = " ".join(name.split())[:30]
    plot.annotate(text, point, fontsize=8, parse_math=False, **offset).set_in_layout(False)
