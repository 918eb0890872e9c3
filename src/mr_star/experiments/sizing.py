"""Finds the smallest fleet that meets a target, by simulating."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from mr_star.experiments.sizing_fleets import Fleet, bays_to_copy
from mr_star.experiments.sizing_pool import Job, Runner, has_passed
from mr_star.experiments.sizing_runs import Outcome
from mr_star.maps.lower_bound import LowerBound

_EVERY_SIZE_UP_TO = 12
_MOST_LOSSES = 3
_LOOK_AHEAD = 4
"""Idle cores try up to this many fleets beyond the one in question."""


@dataclass
class SizeSearch:
    """The search under one policy.

    `tried` holds, for each fleet, the run that missed the target or else the worst one. `refusal`
    says why the last fleet that could not run at all was refused.
    """

    policy: str
    one_lost: bool = False
    from_the_start: bool = False
    fleet: Fleet | None = None
    tried: dict[Fleet, Outcome] = field(default_factory=dict)
    refusal: str = ""

    @property
    def robots(self) -> int | None:
        """The size of the smallest fleet, if any was found."""
        return self.fleet.robots if self.fleet else None


@dataclass(frozen=True)
class Answer:
    """All that was found under one policy. `binds` names what keeps the fleet so large."""

    whole: SizeSearch
    lost: SizeSearch
    from_the_start: SizeSearch
    binds: str | None


@dataclass(frozen=True)
class Sizing:
    """A fleet passes if every run meets the target. `on_try` sees each fleet before it is tried."""

    runner: Runner
    bound: LowerBound
    trials: int
    most: int
    most_bays: int
    on_try: Callable[[Job], None]

    def answer(self, policy: str) -> Answer:
        """Sizes the fleet for the steady state, for the loss of a robot, and for the start-up."""
        whole, lost = SizeSearch(policy), SizeSearch(policy, one_lost=True)
        early, target = SizeSearch(policy, from_the_start=True), self.runner.target
        groups = range(len(self.runner.site.scenario.robot_types))
        is_bound = self._is_bound
        least = tuple(self.bound.of_groups([group]) * is_bound for group in groups)
        self._find(whole, least, self.bound.robots if is_bound else 1, self.most)
        if fleet := whole.fleet:
            spares = (
                n + (target.is_strict and self.bound.of_groups([g]) > 0)
                for g, n in enumerate(fleet.counts)
            )
            self._find(lost, tuple(spares), max(fleet.robots + target.is_strict, 2), self.most)
            if target.is_met(whole.tried[fleet].start_up):
                early.fleet, early.tried = fleet, whole.tried
            elif not self._starts_critical:
                self._find(
                    early, fleet.counts, fleet.robots + 1, min(2 * fleet.robots + 2, self.most)
                )
        return Answer(whole, lost, early, self._what_binds(whole))

    @property
    def _is_bound(self) -> bool:
        """Whether the bound holds for these runs, in which nothing is kinder than it is written."""
        scenario = self.runner.site.scenario
        truth = scenario.truth
        return self.runner.target.is_strict and not (
            truth.rate_error > 1
            or truth.drift
            or sum(truth.trips) < 2
            or any(surge.factor < 1 for surge in scenario.surges)
            or any((area.true_rate or math.inf) < area.decay_rate for area in scenario.areas)
        )

    @property
    def _own_bays(self) -> int:
        return min(len(self.runner.site.scenario.bays), self.most_bays)

    @property
    def _starts_critical(self) -> bool:
        scenario = self.runner.site.scenario
        is_low = [area.level for area in scenario.areas] <= scenario.thresholds
        return self.runner.target.is_strict and bool(is_low.any())

    def _find(self, search: SizeSearch, least: tuple[int, ...], robots: int, most: int) -> None:
        """Adds robots of the type that fails until a fleet passes, then drops what it can spare.

        It goes up and not by halving, since one more robot is not always better, and a run that
        fails is short.
        """
        fleet = Fleet(least, self._own_bays)
        fleet, too_few = self._grown(fleet, robots - fleet.robots, None), [n - 1 for n in least]
        while fleet.robots <= most:
            if found := self._first_that_passes(search, [fleet], self._onward(fleet, most)):
                search.fleet = self._trimmed(search, fleet, found, too_few, least, robots)
                return
            last = search.tried.get(self._with_ample_bays(fleet))
            larger = self._grown(
                fleet, _step(fleet.robots, most), last.worst_area if last else None
            )
            counts = zip(fleet.counts, larger.counts, too_few, strict=True)
            fleet, too_few = larger, [n if more > n else few for n, more, few in counts]

    def _trimmed(
        self,
        search: SizeSearch,
        fleet: Fleet,
        found: Fleet,
        too_few: Sequence[int],
        least: Sequence[int],
        robots: int,
    ) -> Fleet:
        """Returns a fleet that passes, with no robot or bay to spare. `found` has passed."""
        for group, count in enumerate(fleet.counts):
            lowest = max(min(too_few[group] + 1, count - 1), least[group])
            smaller = [fleet.with_count(group, n) for n in range(lowest, count)]
            smaller = [one for one in smaller if one.robots >= robots]
            found = self._first_that_passes(search, smaller) or found
            fleet = fleet._replace(counts=found.counts)
        lowest = fleet.bays + (found != fleet)
        if found == fleet and not (search.one_lost or search.from_the_start):
            lowest = 1
        fewer = [found._replace(bays=bays) for bays in range(lowest, found.bays)]
        return self._first_of(search, [one for one in fewer if self._has_bays(one)]) or found

    def _has_bays(self, fleet: Fleet) -> bool:
        """Returns whether the bound lets a fleet do with its bays."""
        scenario = self.runner.site.scenario
        has_others = len(scenario.all_chargers) > len(scenario.bays)
        return (
            has_others or not self._is_bound or self.bound.bays(fleet.counts) <= fleet.bays + 1e-6
        )

    def _first_that_passes(
        self, search: SizeSearch, fleets: Sequence[Fleet], then: Sequence[Fleet] = ()
    ) -> Fleet | None:
        """Tries each fleet with the bays that it has, and then with one for each robot."""

        def both(some: Sequence[Fleet]) -> list[Fleet]:
            pairs = (one for fleet in some for one in (fleet, self._with_ample_bays(fleet)))
            return list(filter(self._has_bays, dict.fromkeys(pairs)))

        return self._first_of(search, both(fleets), both(then))

    def _first_of(
        self, search: SizeSearch, fleets: Sequence[Fleet], then: Sequence[Fleet] = ()
    ) -> Fleet | None:
        metric = self.runner.target.metric
        for number, fleet in enumerate(fleets, 1):
            if fleet not in search.tried:
                jobs, ahead = self._jobs(search, fleet), [*fleets[number:], *then][:_LOOK_AHEAD]
                self.on_try(jobs[0])
                verdicts = self.runner.until_a_miss(jobs, [self._jobs(search, f)[0] for f in ahead])
                if isinstance(last := verdicts[-1], str):
                    search.refusal = last
                    continue
                runs = [one for one in verdicts if isinstance(one, Outcome)]
                search.tried[fleet] = max(runs, key=lambda run: _badness(run, metric))
            if search.tried[fleet].is_met:
                return fleet
        return None

    def _jobs(self, search: SizeSearch, fleet: Fleet) -> list[Job]:
        """Returns a run for each seed, and for each of the losses, which cover every group."""
        losses: Sequence[int | None] = [None]
        if search.one_lost:
            firsts = zip(accumulate(fleet.counts, initial=0), fleet.counts, strict=False)
            spread = (n * (fleet.robots - 1) // (_MOST_LOSSES - 1) for n in range(_MOST_LOSSES))
            each_group = [first for first, count in firsts if count]
            losses = [*dict.fromkeys([*each_group, *spread])][: max(_MOST_LOSSES, len(each_group))]
        job = Job(search.policy, fleet, from_the_start=search.from_the_start)
        jobs = [
            job._replace(
                seed=n % self.trials, lost=losses[n % len(losses)], is_brief=n >= self.trials
            )
            for n in range(max(self.trials, len(losses)))
        ]
        if jobs[-1].is_brief:  # a miss is cheapest in a brief run, and a full one starts beside it
            jobs.insert(0, jobs.pop())
        return jobs

    def _with_ample_bays(self, fleet: Fleet) -> Fleet:
        if not bays_to_copy(self.runner.site.scenario):
            return fleet
        return fleet._replace(bays=max(self._own_bays, min(fleet.robots, self.most_bays)))

    def _onward(self, fleet: Fleet, most: int) -> list[Fleet]:
        """Returns a guess at the fleets that will be tried next."""
        fleets = [fleet]
        for _ in range(_LOOK_AHEAD):
            fleets.append(self._grown(fleets[-1], _step(fleets[-1].robots, most), None))
        return [one for one in fleets[1:] if one.robots <= most]

    def _grown(self, fleet: Fleet, robots: int, area: int | None) -> Fleet:
        """Adds robots that may serve an area. Their types keep near the scenario's proportions."""
        kinds = self.runner.site.scenario.robot_types
        able = range(len(kinds)) if area is None else sorted(self.bound.groups_for(area))
        for _ in range(robots):
            _, group = min(((fleet.counts[g] + 0.5) / len(kinds[g].names), g) for g in able)
            fleet = fleet.with_count(group, fleet.counts[group] + 1)
        return fleet

    def _what_binds(self, search: SizeSearch) -> str | None:
        """Blames the hours or the lift if the largest fleet that failed passes without them.

        Otherwise it names what takes the most of the robots' time.
        """
        if not search.tried:
            return None
        scenario, robots = self.runner.site.scenario, search.robots or math.inf
        failed = [fleet for fleet in search.tried if fleet.robots < robots]
        if found := search.fleet:
            fewer = (found.with_count(g, n - 1) for g, n in enumerate(found.counts) if n > 1)
            smaller = [*map(self._with_ample_bays, fewer)]
        else:
            smaller = [max(failed, key=lambda fleet: (fleet.robots, fleet.bays))]
        causes = ["hours"] * scenario.has_hours + ["lift"] * bool(scenario.lifts)
        jobs = [Job(search.policy, fleet, without=cause) for cause in causes for fleet in smaller]
        for number, job in enumerate(jobs, 1):
            self.on_try(job)
            if has_passed(self.runner.until_a_miss([job], jobs[number:])[0]):
                return job.without
        shares = search.tried[found or smaller[0]].shares
        uses = {use: shares[use] for use in ("work", "driving", "charging", "lift")}
        uses["charging"] += shares["bay_queue"]
        return max(uses, key=uses.__getitem__)


def _step(robots: int, most: int) -> int:
    """Returns how many robots to add, so that `most` is tried before it is passed."""
    return max(min(1 if robots < _EVERY_SIZE_UP_TO else robots // 4, most - robots), 1)


def _badness(run: Outcome, metric: str) -> tuple[bool, int, float, float]:
    """Ranks a miss first, and then the runs of full length by their results."""
    return (
        not run.is_met,
        round(run.steady.duration),
        getattr(run.steady, metric),
        getattr(run.start_up, metric),
    )
