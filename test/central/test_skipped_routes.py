"""A fleet with nothing that it can do sends next to nothing, and then goes back to work."""

import pytest
from lossy_rig import LossyRig
from support import fleet_state, make_site, report

from mr_star.central.skipped_routes import SkippedRoutes
from mr_star.model.events import Activity, Assignment
from mr_star.policies.interface import Plan
from mr_star.policies.registry import POLICIES

CORNERS = [(x * side, y) for side in (1, -1) for x, y in ((10, 3), (10, -3), (14, 0))]


@pytest.mark.parametrize("closed", [range(6), range(1, 6)], ids=["all", "all but one"])
@pytest.mark.parametrize("policy", POLICIES)
def test_closed_areas_cause_no_flood_of_assignments(policy, closed):
    site = make_site(CORNERS, 0.001, 2, planner={"policy": policy, "budget": 1000})
    rig = LossyRig(site, 0).go(20)
    rig.planner.closed = set(closed)
    sent, done = len(rig.go(50).versions), len(rig.done)
    news = len(rig.go(30).versions) - sent
    assert news <= (12 + 4 * (len(rig.done) - done) if policy == "lookahead" else 4)  # its leases
    rig.planner.closed, reopened = set(), rig.now
    assert len({visit.target for visit in rig.go(120).done if visit.time > reopened}) > 1


def route(start, stops=(0, 1)):
    return Plan((Assignment(route=stops, route_start=start),))


def sent(second, time=1.0, **changes):
    """What is passed on of a second plan, after a robot has taken the two stops of the first."""
    site, skipped = make_site(CORNERS), SkippedRoutes()
    skipped.filter(route(0), fleet_state(site, [100] * 6, [report(0, 2)]))
    robots = [report(0, 2, **{"stops_taken": 2, **changes})]
    held = skipped.filter(second, fleet_state(site, [100] * 6, robots, 0.5))
    plan = skipped.filter(second, fleet_state(site, [100] * 6, robots, time))
    assert plan is held or plan != held
    return plan


def test_stops_that_were_just_skipped_are_held_back_for_a_minute():
    assert sent(route(2)) == sent(route(2, (1,)), 59) == route(0)
    assert sent(route(2), 60) == route(2)


@pytest.mark.parametrize(
    "news",
    [{"eta": 0.4}, {"activity": Activity.TRAVELLING}, {"set_aside": (4,)}, {"stops_taken": 1}],
)
def test_a_robot_that_has_news_gets_its_route(news):
    assert sent(route(2), **news) == route(2)


def test_a_new_stop_is_never_held_back():
    assert sent(route(2, (0, 3))) == route(2, (0, 3))
