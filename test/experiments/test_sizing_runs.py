"""One run of a sizing: its start-up, its steady state and its early end."""

import math

import pytest
from support import make_site, random_site

from mr_star.api import simulate_site
from mr_star.experiments.sizing_runs import Target, holds, judge

ANY = Target(math.inf)
NO_BATTERY = {"count": 1, "restore_rate": 1e9, "battery": {"drain": 0}}


def shuttle(life, **keys):
    """The robot comes to its areas after 1,000 s and 1,100 s, and then to each every 200 s."""
    keys = {"robots": NO_BATTERY, "duration": 10_000, "planner": {"policy": "cyclic"}, **keys}
    return make_site([(1000, 0), (1100, 0)], math.log(2) / life, **keys)


def test_the_start_up_is_judged_apart():
    outcome = judge(shuttle(300), 0, 1500, Target())
    assert outcome.start_up.time_critical == pytest.approx((700 + 800) / 2)
    assert (outcome.is_met, outcome.steady.time_critical, outcome.steady.duration) == (
        True,
        0,
        8500,
    )
    assert outcome.shares["driving"] == pytest.approx(1)
    assert [holds(shuttle(300), 0, settle) for settle in (0, 1099, 1101)] == [False, False, True]


def test_a_failing_run_ends_early():
    outcome = judge(shuttle(150), 0, 1500, Target(), linger=1000)
    assert not outcome.is_met
    assert 1000 <= outcome.steady.duration <= 1300


def test_a_miss_in_the_last_moment_counts():
    surge = {"start": 9990, "end": 10_000, "factor": 50, "areas": ["a1"]}
    outcome = judge(shuttle(300, surges=[surge]), 0, 1500, Target())
    assert (outcome.is_met, outcome.worst_area) == (False, 1)


@pytest.mark.parametrize("seed", range(8))
def test_the_two_parts_add_up_to_the_run(seed):
    site = random_site(seed)
    whole, parts = simulate_site(site, seed, None), judge(site, seed, 300, ANY)
    first, second = parts.start_up, parts.steady
    assert first.time_critical + second.time_critical == pytest.approx(whole.time_critical)
    assert (first.mean_loss + 3 * second.mean_loss) / 4 == pytest.approx(whole.mean_loss)
    for factor, is_met in ((1.001, True), (0.999, False)):
        target = Target(math.inf, mean_loss=factor * second.mean_loss)
        assert judge(site, seed, 300, target).is_met == is_met
