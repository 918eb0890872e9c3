"""Runs a suite into a results folder, resuming what is there."""

import hashlib
import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from mr_star.errors import InputError
from mr_star.experiments.instances import Lasting
from mr_star.experiments.store import Store
from mr_star.experiments.suites import Suite
from mr_star.experiments.trials import Case, Trial, run_trial, run_trials
from mr_star.experiments.variants import read_variant
from mr_star.maps.map_file import read_map
from mr_star.policies.registry import check_policy
from mr_star.policies.user_policy import import_policy
from mr_star.scenario.writer import scenario_text
from mr_star.version import __version__


def select(names: Sequence[str], wanted: Sequence[str]) -> list[str]:
    """Returns the names that `--case` picks, each by the whole name or by one of its words."""
    picks = {word: [n for n in names if word == n or word in n.split()] for word in wanted}
    for word, found in picks.items():
        if not found:
            raise InputError(f"--case {word} matches none of: {'; '.join(names)}")
    return [name for name in names if not wanted or any(name in found for found in picks.values())]


def narrowed(
    suite: Suite,
    cases: Sequence[str],
    policies: Sequence[str],
    trials: int | None,
    duration: float | None = None,
) -> Suite:
    """Returns the suite with the user's choices in place of its defaults."""
    for policy in policies:
        check_policy(read_variant(policy)[0])
    chosen = select([case.name for case in suite.cases], cases)
    return replace(
        suite,
        cases=tuple(
            Case(case.name, Lasting(case.instance, duration)) if duration else case
            for case in suite.cases
            if case.name in chosen
        ),
        policies=tuple(dict.fromkeys(policies)) or suite.policies,
        trials=trials or suite.trials,
    )


def run_suite(
    suite: Suite,
    folder: Path,
    *,
    jobs: int,
    scheduler: str | None,
    force: bool,
    on_progress: Callable[[int, int], None],
    run: Trial = run_trial,
) -> Store:
    """Runs the trials that the folder lacks. `on_progress` gets how many are done, of how many."""
    inputs = {f"case '{case.name}'": _case_digest(case) for case in suite.cases}
    inputs |= {f"policy '{policy}'": _policy_digest(policy) for policy in suite.policies}
    store = Store(folder, inputs, force=force)
    work = [
        (case, trial, missing)
        for trial in range(suite.trials)
        for case in suite.cases
        if (missing := [p for p in suite.policies if not store.has(case.name, p, trial)])
    ]
    total = suite.trials * len(suite.cases)
    done = total - len(work)
    on_progress(done, total)
    for rows in run_trials(work, jobs, scheduler, run) if work else ():
        store.add(rows)
        done += 1
        on_progress(done, total)
    store.tidy()
    return store


def _case_digest(case: Case) -> str:
    scenario = case.instance(0)
    cells = read_map(scenario.map).cells.tobytes() if scenario.map else b""
    return hashlib.sha256(scenario_text(scenario).encode() + cells).hexdigest()


def _policy_digest(policy: str) -> str:
    if ":" not in policy:
        return __version__
    source = Path(inspect.getfile(import_policy(read_variant(policy)[0])))
    return hashlib.sha256(source.read_bytes()).hexdigest()
