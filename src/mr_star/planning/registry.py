"""The policies by name."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from numbers import Integral

from mr_star.errors import InputError, MissingDependencyError
from mr_star.maps.site import Site
from mr_star.model.fields import suggestion
from mr_star.model.scenario import Scenario
from mr_star.planning.background import Background
from mr_star.planning.baselines.cyclic import Cyclic
from mr_star.planning.baselines.global_greedy import GlobalGreedy
from mr_star.planning.baselines.job_scheduling import JobScheduling
from mr_star.planning.baselines.mdp import Mdp
from mr_star.planning.baselines.mixed_portfolio import MixedPortfolio
from mr_star.planning.baselines.orienteering import TeamOrienteering
from mr_star.planning.baselines.solo_distributed import SoloDistributed
from mr_star.planning.hierarchical import HBfvg, HBfvgCm
from mr_star.planning.policy import Policy
from mr_star.planning.user_policy import UserPolicy, import_policy


def _lookahead(site: Site, seed: int, clock: Callable[[], float] | None = None) -> Policy:
    require_policy(site.scenario)
    from mr_star.planning.lookahead.policy import Lookahead  # noqa: PLC0415 (needs numba)

    return Lookahead(site, seed, clock)


POLICIES: dict[str, Callable[[Site, int], Policy]] = {
    "h-bfvg-cm": HBfvgCm,
    "h-bfvg": HBfvg,
    "lookahead": _lookahead,
    "mixed-portfolio": MixedPortfolio,
    "solo-distributed": SoloDistributed,
    "global-greedy": GlobalGreedy,
    "job-scheduling": JobScheduling,
    "mdp": Mdp,
    "m-tr-op": TeamOrienteering,
    "cyclic": Cyclic,
}

_SEEDS = range(2**32)


def with_policy(scenario: Scenario, policy: str | None) -> Scenario:
    """The scenario under `policy`, or under its own if that is None. Refuses an unknown name.

    Only `policy` can be a `module:Class`, so that a scenario file can never make us run code.
    """
    if policy is None:
        if scenario.planner.policy not in POLICIES:
            raise _unknown(
                scenario.planner.policy, f"{scenario.where('planner')}: planner: policy: "
            )
        return scenario
    check_policy(policy)
    return replace(scenario, planner=replace(scenario.planner, policy=policy))


def require_policy(scenario: Scenario) -> None:
    """Refuses a policy that cannot run on this machine. Only the planner's machine needs to ask."""
    try:
        if scenario.planner.policy == "lookahead":
            import_module("numba")
    except ImportError as error:
        raise MissingDependencyError(
            f"the policy lookahead needs numba, which cannot be imported ({error}): "
            "pip install numba"
        ) from error


def check_policy(name: str) -> None:
    """Refuses a name from the command line that is neither ours nor an importable class."""
    if ":" in name:
        import_policy(name)
    elif name not in POLICIES:
        raise _unknown(name, "")


def _unknown(name: str, place: str) -> InputError:
    return InputError(
        f"{place}unknown policy '{name}'{suggestion(name, POLICIES) or '.'} "
        f"The policies are {', '.join(POLICIES)}. "
        "Your own is named as module:Class, on the command line only"
    )


def check_seed(seed: int) -> None:
    """Refuses a seed that a policy or a bag cannot hold."""
    if not isinstance(seed, Integral) or int(seed) not in _SEEDS:
        raise InputError(f"the seed must be a whole number from 0 to {_SEEDS[-1]}, not {seed}")


def make_policy(site: Site, seed: int) -> Policy:
    """The policy of a scenario that has been through `with_policy`."""
    name = site.scenario.planner.policy
    return POLICIES[name](site, seed) if name in POLICIES else UserPolicy(name, site, seed)


def make_live_policy(site: Site, seed: int, wake: Callable[[], None]) -> Policy:
    """The same for a node. One that searches does so on a thread, and calls `wake` with news."""
    if site.scenario.planner.policy == "lookahead":
        return Background(_lookahead(site, seed, time.monotonic), wake)
    return make_policy(site, seed)
