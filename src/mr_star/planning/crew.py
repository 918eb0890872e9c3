"""Runs any policy on the robots that are at work, whoever they are just now."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mr_star.maps.site import Site
from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.planning.clustering import Cluster
from mr_star.planning.hierarchical import HBfvg
from mr_star.planning.policy import Plan, Policy, Territorial
from mr_star.planning.resharing import matched, reshare
from mr_star.planning.workload import Workload

_SLACK = 0.08
"""A forecast loss this much above a fresh division's is borne, to leave areas where they are."""
_NEW_RATES = 0.15
"""The mean change in the logarithms of measured rates at which jurisdictions are reviewed."""
_REVIEW_GAP = 120.0


class Crew:
    """The policy is built anew for each set of `members`, and sees no other robot.

    `homes` are the jurisdictions, kept for absent robots too. A `Territorial` policy is handed
    them. For one that only gives out routes, they are what robots serve without the planner.
    """

    def __init__(self, site: Site, seed: int, make: Callable[[Site], Policy]) -> None:
        self._site, self._make = site, make
        self._everyone = tuple(range(len(site.scenario.robots.names)))
        self.members = self._everyone
        self.homes: Mapping[int, Cluster] = {}
        self.sharers: tuple[int, ...] = ()
        self.crisis: Crisis | None = None
        self._unused: Policy | None = make(site)  # now, so that it fails or compiles before a run
        self._zones = HBfvg(site, seed)
        self._policy: Policy | None = None
        self._own: Plan | None = None
        self._plan = Plan((Assignment(),) * len(self._everyone))
        self._earlier_crises = 0
        self._reviewed: tuple[float, Floats] | None = None

    def staff(self, members: Sequence[int], state: FleetState) -> list[Crisis]:
        """Sets who is at work. New jurisdictions end a crisis, which is returned."""
        if tuple(members) != self.members:
            self.members, self._policy = tuple(members), None
        elif self._policy is not None and self._is_review_due(state):
            before = self.homes
            self._share(self._members_state(state), self._members_site(), self._policy, afresh=True)
            self._policy = self._policy if self.homes == before else None
        elif self._overlooks_an_area(state):
            self._policy = None
        if self._policy is not None or not (self.crisis and self.crisis.active):
            return []
        freed = tuple(replace(cluster, released=True) for cluster in self.crisis.clusters)
        self.crisis = replace(self.crisis, time=state.time, clusters=freed)
        return [self.crisis]

    def plan(self, state: FleetState) -> Plan:
        """The work of the whole fleet. `state` needs true reports only of the members."""
        if not self.members:
            self._plan = Plan((Assignment(),) * len(self._everyone))
            return self._plan
        state = self._members_state(state)
        if self._policy is None:
            self._policy = self._build(state)
        own = self._policy.plan(state)
        if own is not self._own:
            self._plan, self._own = self._for_everyone(own), own
        return self._plan

    def _members_state(self, state: FleetState) -> FleetState:
        if self.members == self._everyone:
            return state
        robots = [replace(state.robots[r], robot=i) for i, r in enumerate(self.members)]
        return FleetState(state.time, state.levels, state.rates, robots)

    def _members_site(self) -> Site:
        scenario = self._site.scenario
        names = tuple(scenario.robots.names[robot] for robot in self.members)
        docks = {name: dock for name, dock in scenario.robots.docks.items() if name in names}
        robots = replace(scenario.robots, names=names, docks=docks)
        return replace(self._site, scenario=replace(scenario, robots=robots))

    def _build(self, state: FleetState) -> Policy:
        site, unused = self._members_site(), self._unused
        policy = unused if unused and self.members == self._everyone else self._make(site)
        self._unused = self._own = None
        self._earlier_crises = self.crisis.number if self.crisis else 0
        first = not self.homes  # it will then come to the same division by itself
        shared = sum(len(self.homes.get(robot, ())) for robot in self.members)
        if self.sharers != self.members or shared != len(state.levels):
            self._share(state, site, policy)
        if isinstance(policy, Territorial) and not first:
            policy.adopt([self.homes[robot] for robot in self.members])
        return policy

    def _share(
        self, state: FleetState, site: Site, policy: Policy, *, afresh: bool = False
    ) -> None:
        fresh = (policy if isinstance(policy, Territorial) else self._zones).divide(state)
        if afresh:
            fresh = matched(fresh, [self.homes[robot] for robot in self.members])
        elif self.homes:
            # A robot that is back takes back its own areas.
            homes: dict[int, Cluster] = {}
            taken: set[int] = set()
            for robot in sorted(self.members, key=self.sharers.__contains__):
                homes[robot] = tuple(a for a in self.homes.get(robot, ()) if a not in taken)
                taken.update(homes[robot])
            newcomer = not self.homes.keys() >= set(self.members)
            work = Workload(site, state.rates, state.speed)
            fresh = reshare(
                work, [homes[r] for r in self.members], fresh, 0 if newcomer else _SLACK
            )
        self.homes = {**self.homes, **dict(zip(self.members, fresh, strict=True))}
        self.sharers, self._reviewed = self.members, (state.time, state.rates)

    def _is_review_due(self, state: FleetState) -> bool:
        """Jurisdictions made from guessed rates are looked at again once those are better known."""
        if self._site.scenario.sensing is None or not isinstance(self._policy, Territorial):
            return False
        time, rates = self._reviewed = self._reviewed or (state.time, state.rates)
        if state.time < time + _REVIEW_GAP:
            return False
        return bool(np.abs(np.log(state.rates / rates)).mean() > _NEW_RATES)

    def _overlooks_an_area(self, state: FleetState) -> bool:
        """A crisis declared on guessed rates can leave out an area, and never measure it."""
        scenario, crisis = self._site.scenario, self.crisis
        if not (scenario.sensing and crisis and crisis.active):
            return False
        unserved = state.levels <= scenario.thresholds
        unserved[[area for work in self._plan.assignments for area in work.areas]] = False
        return bool(unserved.any()) and state.time > crisis.declared + _REVIEW_GAP

    def _for_everyone(self, own: Plan) -> Plan:
        work = [Assignment()] * len(self._everyone)
        homeless = not any(a.home or a.areas for a in own.assignments)
        for robot, given in zip(self.members, own.assignments, strict=True):
            work[robot] = replace(given, home=self.homes[robot]) if homeless else given
        if own.crisis and own.crisis is not (self._own and self._own.crisis):
            crisis, robots = own.crisis, self.members
            self.crisis = replace(
                crisis,
                number=crisis.number + self._earlier_crises,
                overloaded=tuple(robots[robot] for robot in crisis.overloaded),
                clusters=tuple(replace(c, robot=robots[c.robot]) for c in crisis.clusters),
            )
        return Plan(tuple(work), self.crisis if own.crisis else None)
