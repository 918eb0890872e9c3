"""Runs any policy on the robots that are at work, whoever they are just now."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mr_star.central.resharing import matched, reshare
from mr_star.central.skipped_routes import SkippedRoutes
from mr_star.central.workload import Workload
from mr_star.maps.site import Site
from mr_star.model.events import Assignment, Crisis
from mr_star.model.state import FleetState
from mr_star.model.types import Floats
from mr_star.policies.building_shares import BuildingShares
from mr_star.policies.interface import JurisdictionPolicy, Native, Plan, Policy
from mr_star.policies.paper.clustering import Cluster
from mr_star.policies.paper.hierarchical import HBfvg

_SLACK = 0.08
"""Areas stay where they are until the forecast loss exceeds a fresh division's by this share."""
_NEW_RATES = 0.15
"""The mean change in the logarithms of measured rates at which jurisdictions are reviewed."""
_REVIEW_GAP = 120.0


class ActiveRobots:
    """The policy is built anew for each set of `members`, and sees no other robot.

    `homes` are the jurisdictions, which are kept for absent robots too, and `sharers` are the
    robots that they were made for. A `JurisdictionPolicy` is handed them. Under a policy that
    gives out only routes, they are what robots serve without the planner.
    """

    def __init__(self, site: Site, seed: int, make: Callable[[Site], Policy]) -> None:
        self._site, self._seed, self._make = site, seed, make
        self._everyone = tuple(range(len(site.scenario.fleet)))
        self.members = self._everyone
        self.homes: Mapping[int, Cluster] = {}
        self.sharers: tuple[int, ...] = ()
        self.crisis: Crisis | None = None
        self._unused: Policy | None = make(site)  # now, so that it fails or compiles before a run
        self.plans_charges = isinstance(self._unused, Native) and self._unused.plans_charges
        self.knows_buildings = isinstance(self._unused, Native) and self._unused.knows_buildings
        self._division: tuple[BuildingShares, dict[int, Cluster]] | None = None
        self._policy: Policy | None = None
        self._own: Plan | None = None
        self._plan = Plan((Assignment(),) * len(self._everyone))
        self._earlier_crises = 0
        self._skipped = SkippedRoutes()
        self._reviewed: tuple[float, Floats] | None = None

    def set_members(self, members: tuple[int, ...], state: FleetState) -> list[Crisis]:
        """Sets who is at work. New jurisdictions drop a crisis, which is then returned."""
        if members != self.members:
            self.members, self._policy = members, None
        elif self._site.scenario.sensing:
            self._review(state)
        if self._policy is not None or not (self.crisis and self.crisis.active):
            return []
        self.crisis = self.crisis.drop(state.time)
        return [self.crisis]

    def plan(self, state: FleetState) -> Plan:
        """Returns the work of the whole fleet. `state` needs true reports only of the members."""
        if not self.members:
            self._plan = Plan((Assignment(),) * len(self._everyone))
            return self._plan
        everyone, state = state, self._members_state(state)
        if self._policy is None:
            self._policy = self._build(state)
        own = self._policy.plan(state)
        if own is not self._own:
            self._plan, self._own = self._for_everyone(own, state), own
        return self._skipped.filter(self._plan, everyone)

    def _members_state(self, state: FleetState) -> FleetState:
        if self.members == self._everyone:
            return state
        robots = [replace(state.robots[r], robot=i) for i, r in enumerate(self.members)]
        return replace(state, robots=robots)

    def _members_site(self) -> Site:
        if self.members == self._everyone:
            return self._site
        scenario = self._site.scenario
        names = tuple(scenario.robot_names[robot] for robot in self.members)
        return self._site.viewed_as(scenario.with_robots(names))

    def _build(self, state: FleetState) -> Policy:
        site, unused = self._members_site(), self._unused
        policy = unused if unused and self.members == self._everyone else self._make(site)
        self._unused = self._own = None
        self._earlier_crises = self.crisis.number if self.crisis else 0
        if isinstance(policy, JurisdictionPolicy):
            first = not self.homes
            if not self._is_shared():
                self._share(state, policy)
            policy.adopt([self.homes[robot] for robot in self.members], as_divided=first)
        return policy

    def _is_shared(self) -> bool:
        """Returns whether the jurisdictions were made for these members and cover every area."""
        covered = sum(len(self.homes.get(robot, ())) for robot in self.members)
        servable = np.any([self._site.access[robot].can_serve for robot in self.members], axis=0)
        wanted = len(servable) if self._site.is_uniform else np.count_nonzero(servable)
        return self.sharers == self.members and covered == wanted

    def _share(
        self, state: FleetState, policy: JurisdictionPolicy, *, afresh: bool = False
    ) -> None:
        if not self._site.is_uniform:
            fresh = self._share_building(state, policy, afresh=afresh)
        else:
            fresh = self._share_field(state, policy, afresh=afresh)
        self.homes = {**self.homes, **dict(zip(self.members, fresh, strict=True))}
        self.sharers, self._reviewed = self.members, (state.time, state.rates)

    def _share_building(
        self, state: FleetState, policy: JurisdictionPolicy, *, afresh: bool
    ) -> list[Cluster]:
        """Returns the members' part of one lasting division, with the areas of those absent."""
        if afresh or self._division is None or not self._division[1].keys() >= set(self.members):
            homes = dict(zip(self.members, policy.divide(state), strict=True))
            self._division = BuildingShares(self._site, state.rates), homes
        shares, homes = self._division
        return shares.complete(self.members, [homes[robot] for robot in self.members])

    def _share_field(
        self, state: FleetState, policy: JurisdictionPolicy, *, afresh: bool
    ) -> list[Cluster]:
        """Returns a division that moves as few areas as it can."""
        fresh = policy.divide(state)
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
            work = Workload(self._members_site(), state.rates, state.speed)
            fresh = reshare(
                work, [homes[r] for r in self.members], fresh, 0 if newcomer else _SLACK
            )
        return fresh

    def _review(self, state: FleetState) -> None:
        """Has the policy built again if its decisions rest on rates that proved to be wrong."""
        if isinstance(self._policy, JurisdictionPolicy) and self._is_review_due(state):
            before = self.homes
            self._share(self._members_state(state), self._policy, afresh=True)
            self._policy = self._policy if self.homes == before else None
        elif self._overlooks_an_area(state):
            self._policy = None

    def _is_review_due(self, state: FleetState) -> bool:
        """Returns whether the rates are far from those that the jurisdictions were made of."""
        time, rates = self._reviewed = self._reviewed or (state.time, state.rates)
        if state.time < time + _REVIEW_GAP:
            return False
        return bool(np.abs(np.log(state.rates / rates)).mean() > _NEW_RATES)

    def _overlooks_an_area(self, state: FleetState) -> bool:
        """Returns whether a long crisis leaves a critical area to nobody, and so unmeasured.

        Measuring needs this under any policy, and under `as_printed` too.
        """
        scenario, crisis = self._site.scenario, self.crisis
        if not (crisis and crisis.active):
            return False
        unserved = state.levels <= scenario.thresholds
        unserved[[area for work in self._plan.assignments for area in work.areas]] = False
        return bool(unserved.any()) and state.time > crisis.declared + _REVIEW_GAP

    def _for_everyone(self, own: Plan, state: FleetState) -> Plan:
        given: Sequence[Assignment] = own.assignments
        if not any(work.home or work.areas for work in given):
            given = self._with_homes(given, state)
        elif not isinstance(self._policy, JurisdictionPolicy):
            self.homes, self.sharers = {}, self.members
        work = [Assignment()] * len(self._everyone)
        for robot, assignment in zip(self.members, given, strict=True):
            work[robot] = assignment
        if own.crisis and own.crisis is not (self._own and self._own.crisis):
            crisis, robots = own.crisis, self.members
            self.crisis = replace(
                crisis,
                number=crisis.number + self._earlier_crises,
                overloaded=tuple(robots[robot] for robot in crisis.overloaded),
                clusters=tuple(replace(c, robot=robots[c.robot]) for c in crisis.clusters),
            )
        return Plan(tuple(work), self.crisis if own.crisis else None)

    def _with_homes(self, routes: Sequence[Assignment], state: FleetState) -> list[Assignment]:
        """Returns bare routes with a K-means jurisdiction each, for when the planner is lost."""
        before = self._own.assignments if self._own else (None,) * len(routes)
        if not self._is_shared():
            self._share(state, HBfvg(self._members_site().without_future, self._seed))
            before = (None,) * len(routes)
        return [
            self._plan.assignments[robot]
            if route is old
            else replace(route, home=self.homes[robot])
            for robot, route, old in zip(self.members, routes, before, strict=True)
        ]
