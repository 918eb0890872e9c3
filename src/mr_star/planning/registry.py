"""The policies by name."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral

from mr_star.errors import InputError
from mr_star.maps.site import Site
from mr_star.model.scenario import Scenario
from mr_star.planning.hierarchical import HBfvg, HBfvgCm
from mr_star.planning.policy import Policy

POLICIES: dict[str, Callable[[Site, int], Policy]] = {
    "h-bfvg-cm": HBfvgCm,
    "h-bfvg": HBfvg,
}

_SEEDS = range(2**32)


def with_policy(scenario: Scenario, policy: str | None) -> Scenario:
    """The scenario under `policy`, or under its own if that is None. Refuses an unknown name."""
    name = scenario.planner.policy if policy is None else policy
    if name not in POLICIES:
        place = f"{scenario.source}: planner: policy: " if policy is None else ""
        raise InputError(f"{place}unknown policy '{name}'; the policies are {', '.join(POLICIES)}")
    return replace(scenario, planner=replace(scenario.planner, policy=name))


def check_seed(seed: int) -> None:
    """Refuses a seed that a policy or a bag cannot hold."""
    if not isinstance(seed, Integral) or int(seed) not in _SEEDS:
        raise InputError(f"the seed must be a whole number from 0 to {_SEEDS[-1]}, not {seed}")


def make_policy(site: Site, seed: int) -> Policy:
    """The policy of a scenario that has been through `with_policy`."""
    return POLICIES[site.scenario.planner.policy](site, seed)
