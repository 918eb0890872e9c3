"""What `check` says of a building that cannot work, and where in the file it points."""

import pytest
from support import ROOT

from mr_star import InputError
from mr_star.maps.site import build_site
from mr_star.policies.registry import unused_features, with_policy
from mr_star.scenario.reader import parse_scenario
from mr_star.setting_up.capacity import shortfalls

SITE = """\
floors:
  ground: {}
  first: {}
lifts:
  - {name: east, time: 60 s, doors: {ground: {x: 0, y: 9}, first: {x: 0, y: 9}}}
chargers:
  - {name: bay, x: 0, y: 0, floor: ground}
robots:
  - {type: uv, count: 2, battery: {runtime: 3 h, charge_time: 3 h, standby: 24 h}}
  - {type: mop, count: 1, battery: {runtime: 3 h, charge_time: 3 h}}
areas:
  - {name: hall, x: 9, y: 0, floor: ground, every: 8 h, service_time: 5 min}
  - {name: theatre, x: 9, y: 0, floor: first, every: 30 h, service_time: 15 min,
     types: [uv], hours: ["22:00-06:00"]}
"""
LIFT = SITE[SITE.index("lifts:") : SITE.index("chargers:")]


def site(*change):
    assert not change or SITE.count(change[0]) == 1
    return build_site(parse_scenario(SITE.replace(*change or ("", "")), "site.yaml", ROOT))


def test_the_plain_site_has_no_shortfall():
    assert shortfalls(site()) == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("22:00-06:00", "22:00-22:10", r":13: area 'theatre' .* no window long enough .* 600 s"),
        ("types: [uv]", "types: [air]", r":1[34]: .*'theatre'.*air"),
        (
            "x: 9, y: 0, floor: first",
            "x: 9000, y: 0, floor: first",
            r":13: .* out of battery range",
        ),
        ("service_time: 5 min", "service_time: 3 h", r":12: area 'hall' .* out of battery range"),
        (LIFT, "", r":3: floor 'first' has areas, but no lift joins it to ground"),
        (
            "y: 0, floor: ground}",
            "y: 0, floor: ground, types: [uv]}",
            r":10: no charger takes .*mop",
        ),
        ("count: 2", "count: 9", r":[67]: chargers: too few bays .* 1.00 bays busy"),
    ],
    ids=["window", "type", "far", "long work", "lift", "charger", "standby"],
)
def test_what_cannot_work_is_refused_with_its_line(old, new, message):
    with pytest.raises(InputError, match=f"site.yaml{message}"):
        site(old, new)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "every: 30 h",
            "every: 16 h",
            "site.yaml:13: area 'theatre': its hours make it impossible",
        ),
        ('"22:00-06:00"', '"Mon-Fri 22:00-06:00"', "site.yaml:13: area 'theatre': its hours"),
        ("every: 8 h", "every: 5 min", "too few bays for the fleet's duty"),
    ],
)
def test_what_must_go_critical_gets_one_warning(old, new, words):
    (warning,) = shortfalls(site(old, new))
    assert words in warning


def test_an_every_that_just_spans_the_closed_hours_and_the_work_is_possible():
    assert shortfalls(site("every: 30 h", "every: 16.25 h")) == []


def test_a_baseline_names_the_features_that_it_cannot_plan_for():
    scenario = site().scenario
    warning = unused_features(with_policy(scenario, "cyclic"))
    assert all(word in warning for word in ("cyclic", "hours", "types", "bays", "lifts"))
    assert not any(unused_features(with_policy(scenario, p)) for p in ("h-bfvg-cm", "lookahead"))
