"""The policy as users meet it."""

import sys
from collections import Counter
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from support import docked, fleet_state, make_site, random_site

from mr_star import InputError, MrStarError, simulate
from mr_star.compiling import digest_of
from mr_star.experiments.instances import OpenField
from mr_star.experiments.trials import events_under
from mr_star.experiments.variants import read_variant
from mr_star.maps.site import build_site
from mr_star.model.events import Assignments, Visit
from mr_star.model.robots import Battery
from mr_star.model.scenario import Planner
from mr_star.policies.lookahead.policy import Lookahead

QUICK = Planner(budget=10_000)


def events_of(kind, scenario, policy="lookahead@10000", seed=0):
    return [e for e in events_under(build_site(scenario), policy, seed)[1] if isinstance(e, kind)]


def test_it_beats_h_bfvg_on_every_metric_but_the_one_that_the_guards_mend():
    def figures(policy, as_printed=False):
        planner = replace(QUICK, as_printed=as_printed)
        scenarios = (replace(OpenField(4, 24)(trial), planner=planner) for trial in range(6))
        results = [simulate(scenario, policy=policy) for scenario in scenarios]
        return np.mean([(r.time_critical, r.mean_loss, r.longest_critical) for r in results], 0)

    ours = figures("lookahead")
    assert (ours < (0.9, 1, 1) * figures("h-bfvg", as_printed=True)).all()
    assert (ours < (0.9, 1, np.inf) * figures("h-bfvg")).all()


def test_a_seed_repeats_and_neither_the_end_nor_a_coming_surge_is_known():
    def early(scenario, seed=0):
        return [visit for visit in events_of(Visit, scenario, seed=seed) if visit.time < 700]

    plain = OpenField(4, 24)(0)
    assert early(plain) == early(replace(plain, duration=700))
    assert early(plain) == early(OpenField(4, 24, surge=3)(0))
    assert early(plain) != early(plain, seed=1)


@pytest.mark.parametrize("seed", range(12))
def test_every_area_has_one_robot_to_fall_back_on_and_routes_keep_to_their_own(seed):
    scenario = replace(random_site(seed).scenario, duration=300)
    for update in events_of(Assignments, scenario, "lookahead"):
        owned = [area for work in update.robots for area in (*work.areas, *work.awaited)]
        assert sorted(owned) == list(range(len(scenario.areas)))
        assert all(
            {*work.route} <= {*work.areas, *scenario.place_table.chargers} for work in update.robots
        )
        assert all(work.fallback > update.time for work in update.robots)


@pytest.mark.parametrize("own", [{"weight": 20}, {"threshold": 80}])
def test_an_area_with_more_weight_or_a_higher_threshold_is_visited_more(own):
    def visits(keys):
        points = [(25, 0, keys), (0, 25), (-25, 0), (0, -25), (20, 20)]
        return Counter(v.target for v in events_of(Visit, make_site(points).scenario))[0]

    assert visits(own) >= 1.4 * visits({})


def test_with_slow_charging_some_robot_is_always_at_work():
    field = OpenField(4, 24, width=100, battery=Battery(drain=0.1, charge_rate=0.1))
    scenario = replace(field(0), duration=5000)

    def most_charging(policy):
        charges = [v for v in events_of(Visit, scenario, policy) if v.target >= 24]
        return max(sum(c.arrive <= v.arrive < c.time for c in charges) for v in charges)

    assert most_charging("h-bfvg") <= 3
    assert most_charging("lookahead@5000") <= 3


def test_robots_with_an_area_each_stay_there():
    scenario = make_site([(40, 0), (-40, 0)], robots=2).scenario
    result = simulate(replace(scenario, planner=QUICK), policy="lookahead")
    assert (result.distance, result.time_critical) == (80, 0)


def test_the_digest_changes_with_any_file(tmp_path):
    (tmp_path / "entry.py").write_text("a = 1")
    (tmp_path / "kernel.py").write_text("b = 1")
    before = digest_of(*tmp_path.iterdir())
    (tmp_path / "kernel.py").write_text("b = 2")
    assert digest_of(*tmp_path.iterdir()) != before


def test_the_time_limit_ends_a_search_of_any_budget():
    site = make_site(
        [(9, 0), (0, 9), (-9, 0)], robots=2, planner={"budget": 10**9, "time_limit": 1}
    )
    ticks = count()
    policy = Lookahead(site, 0, lambda: next(ticks) / 10)
    plan = policy.plan(fleet_state(site, [60] * 3, [docked(site, 0), docked(site, 1)]))
    assert all(work.route for work in plan.assignments)
    assert next(ticks) <= 12


def test_without_numba_the_message_names_it_and_an_earlier_run_is_kept(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "numba", None)
    simulate(make_site().scenario, out=tmp_path)
    with pytest.raises(MrStarError, match="pip install numba"):
        simulate(make_site().scenario, policy="lookahead", out=tmp_path, force=True)
    assert (tmp_path / "summary.json").exists()


@pytest.mark.parametrize("variant", ["lookahead@", "lookahead@5", "lookahead@1e4", "h-bfvg+x"])
def test_a_bad_variant_is_refused(variant):
    with pytest.raises(InputError, match=r"budget|unknown repair"):
        read_variant(variant)
