"""Draws the plot of `mr-star size`."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mr_star.drawing import palette
from mr_star.experiments.sizing import Answer, SizeSearch
from mr_star.experiments.sizing_length import RunLength
from mr_star.experiments.sizing_runs import Target
from mr_star.report.figure_file import save_figure

_AXES = {
    "time_critical": ("share of the time that an area is critical, in %", 0.001),
    "longest_critical": ("longest critical spell, in seconds", 1),
    "mean_loss": ("mean loss", 1),
}
"""Each metric's label, and the value below which its axis is linear."""


def draw_sizes(
    answers: Sequence[Answer], target: Target, length: RunLength, least: int, name: str, path: Path
) -> None:
    """Draws a line for each policy, and a dashed one with a robot lost. Rings mark the answers."""
    figure = Figure((8, 4.8), 110, layout="constrained")
    plot, metric = figure.subplots(), target.metric
    words, small = _AXES[metric]
    highest = limit = _shown(metric, getattr(target, metric), length.duration - length.start_up)
    sizes = [least]
    for number, answer in enumerate(answers):
        colour = palette.robot_colour(number)
        for search in filter(lambda search: search.tried, (answer.whole, answer.lost)):
            values = _values(search, metric)
            highest, sizes = max(highest, *values.values()), [*sizes, *values]
            label = f"{search.policy}{', one lost' * search.one_lost}: {search.robots or 'none'}"
            style = "s--" if search.one_lost else "o-"
            plot.plot(list(values), list(values.values()), style, color=colour, label=label)
            if search.robots:
                ring = search.robots, values[search.robots]
                plot.plot(*ring, "o", color=colour, ms=15 + 4 * number, mfc="none", clip_on=False)
    plot.axhline(limit, color=palette.CRITICAL, linestyle=":", label="target")
    left = min(sizes) - 1
    plot.axvspan(left, least - 0.5, color="0.9", label=f"under {least}: critical under any policy")
    plot.set_yscale("symlog", linthresh=small)
    plot.set(xlabel="robots", ylabel=words, xlim=(left, max(sizes) + 0.7))
    plot.set_ylim(-0.2 * small, max(2 * highest, 100 * small))
    plot.xaxis.set_major_locator(MaxNLocator(integer=True))
    plot.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    plot.set_title(f"How many robots {name} needs once it is running", parse_math=False)
    plot.grid(alpha=0.3)
    plot.legend(title="smallest fleet")
    save_figure(figure, path)


def _values(search: SizeSearch, metric: str) -> dict[int, float]:
    """Returns the best result of each size, whatever its types and bays."""
    results = [(fleet.robots, run.steady) for fleet, run in search.tried.items()]
    points = [(size, _shown(metric, getattr(run, metric), run.duration)) for size, run in results]
    return dict(sorted(points, reverse=True))


def _shown(metric: str, value: float, seconds: float) -> float:
    """Turns critical time into a share, since a run that fails is cut short."""
    return 100 * value / (seconds or 1) if metric == "time_critical" else value
