"""What every shipped policy must do, whatever its method."""

import math
from dataclasses import replace

import pytest
from support import make_site

from mr_star.model.events import RobotStatus, Visit
from mr_star.model.measuring import Truth
from mr_star.policies import registry
from mr_star.policies.registry import POLICIES, make_live_policy, make_policy, with_policy
from mr_star.sim.simulator import run_scenario

SECRETS = {
    "surges": [{"start": 10, "end": 20, "factor": 2, "areas": ["a0"]}],
    "faults": [{"at": 5, "kind": "planner_down", "until": 9}],
    "truth": {"rate_error": 2},
    "sensing": {},
}


class Spy:
    """A user's policy that keeps the scenario that it is given."""

    def __init__(self, site, seed):
        Spy.scenario = site.scenario

    def plan(self, state):
        raise NotImplementedError


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize("make", [make_policy, make_live_policy])
def test_our_own_policies_are_not_given_the_future(name, make, monkeypatch):
    monkeypatch.setitem(POLICIES, name, Spy)
    monkeypatch.setattr(registry, "_lookahead", lambda site, seed, _: Spy(site, seed))
    make(make_site([(9, 0, {"true_rate": 0.01})], planner={"policy": name}, **SECRETS), 0)
    seen = Spy.scenario
    assert (seen.surges, seen.faults, seen.truth, seen.duration) == ((), (), Truth(), math.inf)
    assert seen.areas[0].true_rate is None


def test_a_users_policy_is_given_the_whole_scenario(monkeypatch):
    monkeypatch.setattr(registry, "Spy", Spy, raising=False)
    site = make_site([(9, 0, {"true_rate": 0.01})], **SECRETS)
    scenario = with_policy(site.scenario, "mr_star.policies.registry:Spy")
    make_policy(replace(site, scenario=scenario), 0)
    assert Spy.scenario == scenario


@pytest.mark.parametrize("name", POLICIES)
def test_every_policy_runs_with_two_chargers_and_two_robot_types(name):
    points = [(x, y) for x in (-10, 110) for y in (-20, 0, 20)]
    robots = [
        {"type": "slow", "count": 1, "battery": {"drain": 0.2}},
        {"type": "quick", "count": 1, "speed": 2, "battery": {"drain": 0.4}},
    ]
    chargers = [{"name": "west", "x": 0, "y": 0}, {"name": "east", "x": 100, "y": 0}]
    planner = {"policy": name, "budget": 5000}
    site = make_site(points, 0.004, robots, chargers=chargers, planner=planner)
    events = list(run_scenario(site, 0))
    visits = [event for event in events if isinstance(event, Visit)]
    assert {visit.target for visit in visits} >= {*range(6), site.places.index["east"]}
    assert min(event.battery for event in events if isinstance(event, RobotStatus)) > 0
    for robot, speed in enumerate((1, 2)):
        here = site.places.index["west"]
        for visit in (visit for visit in visits if visit.robot == robot):
            metres = site.distances.matrix[here, visit.target]
            assert visit.arrive - visit.depart == pytest.approx(metres / speed)
            here = visit.target
