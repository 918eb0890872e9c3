"""Finds the fewest robots that each policy needs on random sites, beside the lower bound."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from mr_star.errors import InputError
from mr_star.experiments.figures import COLOURS, panels
from mr_star.experiments.sizing_runs import holds
from mr_star.experiments.store import Store
from mr_star.experiments.suites import Suite
from mr_star.experiments.tables import markdown_table
from mr_star.experiments.trials import Case, Row, site_under
from mr_star.maps.lower_bound import least_robots
from mr_star.maps.site import Site, build_site
from mr_star.model.fleet_size import with_fleet_size
from mr_star.model.types import Floats

_START_UP = 0.15
"""This share of a run is left out, since robots spread out from the station in it."""
_BOUND = "lower bound"


def size_trial(case: Case, trial: int, policies: Sequence[str]) -> list[Row]:
    """Returns a row for each policy. Its `robots` are NaN if one for each area is not enough."""
    site = build_site(case.instance(trial))
    bound = least_robots(site)
    fleets = {policy: _fewest(site_under(site, policy), trial, bound) for policy in policies}
    return [
        {"case": case.name, "trial": trial, "policy": policy, "bound": bound, "robots": robots}
        for policy, robots in fleets.items()
    ]


def _fewest(site: Site, seed: int, bound: int) -> float:
    """Tries each size in turn, since one more robot is not always better."""
    scenario = site.scenario
    for robots in range(bound, len(scenario.areas) + 1):
        try:
            sized = site.with_fleet(with_fleet_size(replace(scenario, faults=()), robots))
        except InputError:
            continue
        if holds(sized, seed, _START_UP * scenario.duration):
            return robots
    return math.nan


def _columns(suite: Suite, store: Store, case: str) -> dict[str, Floats]:
    bounds = store.column(case, suite.policies[0], "bound", suite.trials)
    return {_BOUND: bounds} | {
        policy: store.column(case, policy, "robots", suite.trials) for policy in suite.policies
    }


def _mean(robots: Floats) -> float:
    found = robots[~np.isnan(robots)]
    return float(found.mean()) if len(found) else math.nan


def _cell(robots: Floats) -> str:
    failed, mean = int(np.isnan(robots).sum()), _mean(robots)
    if math.isnan(mean):
        return "no fleet"
    return f"{mean:.1f}" + (f" (no fleet on {failed})" if failed else "")


def fleet_report(suite: Suite, store: Store) -> str:
    """Returns the mean fleets, and on how many sites the first policy needs fewer robots."""
    names, first = [case.name for case in suite.cases], suite.policies[0]
    columns = [_columns(suite, store, name) for name in names]
    means = ([row, *(_cell(column[row]) for column in columns)] for row in columns[0])
    parts = [
        "# fleet",
        f"Sites for each case: {suite.trials}, the same for every policy.",
        f"## Mean robots needed for no critical time after the first {_START_UP:.0%} of a run",
        markdown_table(["policy", *names], means),
    ]

    def tally(column: dict[str, Floats], other: str) -> str:
        ours, theirs = (np.nan_to_num(column[name], nan=np.inf) for name in (first, other))
        return f"{(ours < theirs).sum()}, {(ours == theirs).sum()}, {(ours > theirs).sum()}"

    if others := suite.policies[1:]:
        rows = ([other, *(tally(column, other) for column in columns)] for other in others)
        parts += [f"## Sites on which {first} needs fewer robots, as many, and more"]
        parts += [markdown_table(["than", *names], rows)]
    return "\n\n".join(parts) + "\n"


def draw_fleets(suite: Suite, store: Store) -> Figure:
    """Returns a panel for each case, with a bar for the mean fleet and a dot for each site."""
    rows = 1 + len(suite.policies)
    figure, axes = panels(len(suite.cases), 3, 3.6, 0.9 + 0.35 * rows, sharey=True)
    for plot, case in zip(axes, suite.cases, strict=True):
        columns = _columns(suite, store, case.name)
        for row, robots in enumerate(columns.values()):
            plot.barh(row, _mean(robots), color=COLOURS[(row - 1) % len(COLOURS)], alpha=0.6)
            plot.plot(robots, row + np.linspace(-0.25, 0.25, len(robots)), ".", color="black")
        plot.set_yticks(range(rows), list(columns), parse_math=False)
        plot.set(title=case.name, xlabel="robots needed", ylim=(rows - 0.5, -0.5))
        plot.xaxis.get_major_locator().set_params(integer=True)
    return figure
