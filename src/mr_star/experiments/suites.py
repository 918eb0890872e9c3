"""Defines the suites of trials: which instances run under which policies."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mr_star.errors import InputError
from mr_star.experiments.fleet_sites import fleet_cases
from mr_star.experiments.instances import AsPrinted, Fixed, Lasting, OnMap, OpenField, Rates
from mr_star.experiments.trials import Case
from mr_star.maps.site import build_site
from mr_star.model.robots import Battery
from mr_star.model.scenario import CRISIS_REPAIRS
from mr_star.policies.registry import POLICIES
from mr_star.resources import share_dir, shipped
from mr_star.scenario.reader import read_scenario

PAPER_POLICIES = (
    "h-bfvg",
    "mixed-portfolio",
    "solo-distributed",
    "global-greedy",
    "job-scheduling",
    "mdp",
)


@dataclass(frozen=True)
class Suite:
    """The first policy is the one that the others are compared with."""

    name: str
    cases: tuple[Case, ...]
    policies: tuple[str, ...]
    trials: int


def make_suite(name: str, files: Sequence[Path]) -> Suite:
    """Returns a suite with its defaults. `files` are maps or scenarios, as the suite needs."""
    if name == "maps":
        return _maps(files or [share_dir() / "maps" / f"{n}.yaml" for n in ("office", "cluttered")])
    if name == "scenarios":
        return _scenarios(files)
    if files:
        raise InputError(f"the suite {name} takes no files")
    if name == "fleet":
        return Suite(name, fleet_cases(), ("lookahead", "periodic", "h-bfvg-cm"), 20)
    return {"table1": _table1, "ablation": _ablation, "lookahead": _lookahead}[name]()


def _table1() -> Suite:
    cases = (
        Case(
            f"{robots}x{areas} {kind}",
            AsPrinted(OpenField(robots, areas, kind == "correlated"), by_position=True),
        )
        for kind in ("correlated", "uncorrelated")
        for robots, areas in ((4, 24), (8, 64), (10, 100))
    )
    return Suite("table1", tuple(cases), PAPER_POLICIES, 1000)


def _ablation() -> Suite:
    """Returns the paper's setting at five loads, and sites where restoring outweighs driving."""

    def rates(slow: float, upper: float) -> Rates:
        return tuple((0.9 * slow * f, 1.1 * slow * f) for f in (upper, upper, 1, 1))

    loads = (0.0003, 0.0005, 0.0007, 0.001, 0.0015)
    cases = [Case(f"load {slow:g}", OpenField(4, 24, rates=rates(slow, 2))) for slow in loads]
    cases += [
        Case("surge", OpenField(4, 24, rates=rates(0.0004, 1), surge=8)),
        Case("slow work", OpenField(4, 24, rates=rates(0.001, 2), width=50, service_time=60)),
        Case(
            "slow work, surge",
            OpenField(4, 24, rates=rates(0.001, 1), surge=4, width=50, service_time=60),
        ),
    ]
    repaired = (f"h-bfvg-cm+{repair}" for repair in CRISIS_REPAIRS)
    printed = tuple(Case(case.name, AsPrinted(case.instance)) for case in cases)
    return Suite("ablation", printed, ("h-bfvg-cm", "h-bfvg", *repaired), 200)


def _lookahead() -> Suite:
    hour_to_fill = OpenField(4, 24, width=200, battery=Battery(drain=0.02, charge_rate=100 / 3600))
    cases = (
        Case("4x24", OpenField(4, 24)),
        Case("8x64", OpenField(8, 64)),
        Case("10x100", OpenField(10, 100)),
        Case("surge", OpenField(8, 64, surge=3)),
        Case("slow charging", Lasting(hour_to_fill, 4 * 3600)),
    )
    return Suite("lookahead", cases, ("lookahead", "h-bfvg", "h-bfvg-cm", "cyclic"), 100)


def _maps(maps: Sequence[Path]) -> Suite:
    cases = (
        Case(f"{name} {speed:g} m/s", AsPrinted(OnMap(path.resolve(), speed)))
        for name, path in _named(maps).items()
        for speed in (1.0, 0.3)
    )
    return Suite("maps", tuple(cases), ("h-bfvg-cm", "m-tr-op", "h-bfvg", "cyclic"), 30)


def _scenarios(paths: Sequence[Path]) -> Suite:
    if not paths:
        raise InputError("name the scenario files: mr-star bench scenarios FILE...")
    cases = (
        Case(name, Fixed(build_site(read_scenario(shipped(path, "config").resolve())).scenario))
        for name, path in _named(paths).items()
    )
    return Suite("scenarios", tuple(cases), tuple(POLICIES), 10)


def _named(paths: Sequence[Path]) -> dict[str, Path]:
    """Returns the paths by file name, or by the whole path where two have one name."""
    stems = [path.stem for path in paths]
    return {path.stem if stems.count(path.stem) == 1 else str(path): path for path in paths}
