from support import fleet_state, make_site, report

from mr_star.fleet.coordinator import Coordinator
from mr_star.model.events import Activity, Assignment
from mr_star.planning.policy import Plan


class Scripted:
    def plan(self, state):
        return self.next


def test_an_area_changes_hands_only_when_its_robot_has_let_go():
    site, policy = make_site([(1, 0), (2, 0)], robots=2), Scripted()
    coordinator = Coordinator(policy)

    def step(first):
        news = coordinator.step(fleet_state(site, [100, 100], [first, report(1)]))
        return [(n.version, [(a.areas, a.awaited) for a in n.robots]) for n in news]

    policy.next = Plan((Assignment(areas=(0, 1)), Assignment()))
    assert step(report(0)) == [(1, [((0, 1), ()), ((), ())])]
    policy.next = Plan((Assignment(), Assignment(areas=(0, 1))))
    assert step(report(0, version=1)) == [(2, [((), ()), ((), (0, 1))])]
    # It set off for area 0 just before it heard.
    assert step(report(0, 0, Activity.TRAVELLING, version=1)) == []
    assert step(report(0, 0, Activity.TRAVELLING, version=2)) == [(3, [((), ()), ((1,), (0,))])]
    assert step(report(0, 0, Activity.RESTORING, version=3)) == []
    assert step(report(0, 0, version=3)) == [(4, [((), ()), ((0, 1), ())])]


def test_a_route_ends_before_an_area_that_another_robot_still_holds():
    site, policy = make_site([(1, 0), (2, 0), (3, 0)], robots=2), Scripted()
    coordinator = Coordinator(policy)

    def route_of_second(first):
        news = coordinator.step(fleet_state(site, [100] * 3, [first, report(1)]))
        return news[-1].robots[1].route

    policy.next = Plan((Assignment(areas=(1,), route=(1,)), Assignment(areas=(0, 2), route=(0,))))
    assert route_of_second(report(0)) == (0,)
    policy.next = Plan((Assignment(route=()), Assignment(areas=(0, 1, 2), route=(2, 1, 0))))
    assert route_of_second(report(0, version=1)) == (2,)
    assert route_of_second(report(0, version=2)) == (2, 1, 0)
