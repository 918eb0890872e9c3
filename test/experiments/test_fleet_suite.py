"""The suite on fleet size."""

import math

import pytest
from support import make_site

from mr_star.experiments.bench import run_suite
from mr_star.experiments.fleet_sites import fleet_cases
from mr_star.experiments.fleet_suite import draw_fleets, fleet_report, size_trial
from mr_star.experiments.instances import Fixed
from mr_star.experiments.suites import Suite
from mr_star.experiments.trials import Case
from mr_star.maps.lower_bound import least_robots
from mr_star.maps.site import build_site


@pytest.mark.parametrize("case", fleet_cases(), ids=lambda case: case.name)
def test_each_trial_is_a_site_of_its_own_that_needs_several_robots(case):
    assert case.instance(1) == case.instance(1) != case.instance(2)
    assert 2 <= least_robots(build_site(case.instance(1))) <= 8


def test_it_finds_the_fewest_robots_and_reports_a_site_that_no_fleet_can_keep(tmp_path):
    def case(name, life, **robots):
        corners = [(20, 20), (-20, 20), (-20, -20), (20, -20)]
        fleet = {"count": 1, "battery": {"drain": 0}, **robots}
        return Case(name, Fixed(make_site(corners, math.log(2) / life, fleet).scenario))

    cases = case("square", 90), case("slow work", 90, service_time=100)
    suite = Suite("fleet", cases, ("periodic@5000", "cyclic"), 1)
    options = {"jobs": 1, "scheduler": None, "force": False, "on_progress": lambda *_: None}
    store = run_suite(suite, tmp_path, run=size_trial, **options)
    report = fleet_report(suite, store)
    assert "| periodic@5000 | 2.0 | no fleet |" in report
    assert "| lower bound | 2.0 |" in report
    assert [plot.get_title() for plot in draw_fleets(suite, store).axes] == ["square", "slow work"]
