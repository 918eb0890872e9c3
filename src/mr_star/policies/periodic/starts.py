"""Builds first patrols from one short tour: whole, cut into parts, and sorted by life."""

from collections.abc import Iterator, Sequence

import numpy as np

from mr_star.model.types import FULL, Floats, Ints
from mr_star.model.visits import is_feasible
from mr_star.policies.periodic.patrol import Patrol, PatrolAnnealer, Walk
from mr_star.policies.periodic.problem import CHARGE, Problem
from mr_star.policies.periodic.short_tours import short_tour

_ALIKE = 1.15
"""Lives that differ by less than this factor are not sorted into classes."""
_MOST_PASSES = 4
_BY_LIFE = (0.0, 0.0, 2.0, 10.0)
_SPARE = 0.1
_PART_SHARE = 10
"""The tour of a part gets the moves of the whole tour divided by this."""


def least_visits(problem: Problem) -> Floats:
    """Returns for each kind about the fewest seconds that each area's visit and its charge take."""
    areas, near = np.arange(len(problem.lives))[:, None], problem.near[:, 1:3]
    seconds = []
    for kind, work in enumerate(problem.work):
        model = problem.model(kind)
        hops = problem.trips(kind)[areas, near].sum(axis=1) / max(near.shape[1], 1)
        seconds.append((model.travel_time(hops) + work) * (1 + model.drain / model.charge_rate))
    return np.where(problem.never, np.inf, seconds)


class Starts:
    """Iterate it for the patrols. `counts` holds the robots of each kind."""

    def __init__(
        self, annealer: PatrolAnnealer, counts: Sequence[int], moves: int, seed: int
    ) -> None:
        self._annealer, self._problem, self._counts = annealer, annealer.problem, counts
        self._moves, self._seed = moves, seed
        self._visits = least_visits(self._problem)
        self._tours = {
            kind: self._tour(kind, areas, moves)
            for kind, areas in enumerate(self._shares())
            if len(areas)
        }
        self._known = {(kind, frozenset(own.tolist())): own for kind, own in self._tours.items()}

    def __iter__(self) -> Iterator[Patrol]:
        most, seen = max(self._counts), set()
        cuts = sorted({1, 2, 3, 4, most // 4, most // 2, most} - {0})
        recipes = [(1, parts) for parts in cuts] + [(2, 1), (3, 1), (4, 1), (2, 2), (3, 2), (6, 1)]
        for classes, parts in recipes:
            groups = {kind: self._groups(kind, classes, parts) for kind in self._tours}
            for passes in (1, _MOST_PASSES):
                walks = [w for kind in groups for w in self._staffed(kind, groups[kind], passes)]
                if (key := b"|".join(walk.places.tobytes() for walk in walks)) not in seen:
                    seen.add(key)
                    yield self._annealer.score(walks)

    def regrouped(self, patrol: Patrol, chance: np.random.Generator) -> list[Walk]:
        """Returns walks in which one or two groups of a kind are divided afresh, at random."""
        walks = [patrol.walks[index] for index in chance.permutation(len(patrol.walks))]
        chosen = [walks.pop()]
        kind, areas = chosen[0].kind, np.unique(chosen[0].places[chosen[0].places != CHARGE])
        metres = self._problem.trips(kind)
        others = [index for index, walk in enumerate(walks) if walk.kind == kind]
        if others and (chosen[0].robots == 1 or chance.random() < 0.7):
            near = self._problem.near[areas]
            shared = np.array([np.isin(near, walks[index].places).sum() + 0.1 for index in others])
            chosen.append(walks.pop(chance.choice(others, p=shared / shared.sum())))
            areas = np.union1d(areas, chosen[1].places[chosen[1].places != CHARGE])
        robots = sum(walk.robots for walk in chosen)
        # The cut goes by nearness to one of two areas, and by the areas' lives.
        one, other = metres[chance.choice(areas, 2)][:, areas]
        logs = np.log(self._problem.lives[areas])
        side = (one - other) / (np.std(one - other) or 1) + chance.choice(_BY_LIFE) * logs
        order = areas[side.argsort()]
        loads = ((self._visits[kind, order] + 1e-9) / self._problem.lives[order]).cumsum()
        own = int(chance.integers(len(chosen) == 1 and robots > 1, robots))
        cut = int(loads.searchsorted(loads[-1] * own / robots))
        parts = [(own, order[:cut]), (robots - own, order[cut:])] if cut else [(robots, order)]
        for count, part in parts:
            places = self._with_passes(kind, self._shortened(kind, part), chance.choice((1, 2, 4)))
            walks.append(Walk(kind, count, places))
        return walks

    def _shares(self) -> list[Ints]:
        """Gives each area to the kind that it loads least, first those that few kinds can serve."""
        loads = self._visits / self._problem.lives / np.array(self._counts)[:, None]
        able = np.isfinite(loads).sum(axis=0)
        kinds, totals = np.full(len(able), -1), np.zeros(len(loads))
        for area in np.lexsort((self._problem.to_charger(0), able))[(able == 0).sum() :]:
            kinds[area] = kind = (totals + loads[:, area]).argmin()
            totals[kind] += loads[kind, area]
        return [np.flatnonzero(kinds == kind) for kind in range(len(loads))]

    def _tour(self, kind: int, areas: Ints, moves: int) -> Ints:
        """Returns a short cycle through some areas, from the one that is nearest to a charger."""
        metres = self._problem.trips(kind)[areas[:, None], areas]
        tour = areas[short_tour(metres, moves, self._seed)]
        return np.roll(tour, -self._problem.to_charger(kind)[tour].argmin())

    def _groups(self, kind: int, classes: int, parts: int) -> list[Ints]:
        """Sorts a kind's areas into classes by life, and cuts each into parts of like load."""
        tour, robots = self._tours[kind], self._counts[kind]
        logs = np.log(self._problem.lives[tour])
        if classes * parts > robots or np.ptp(logs) < np.log(_ALIKE):
            classes, parts = 1, min(parts, robots)
        ranks = np.minimum((logs - logs.min()) * classes // (np.ptp(logs) or 1), classes - 1)
        groups = []
        for rank in np.unique(ranks):
            own = self._shortened(kind, tour[ranks == rank])
            legs = self._problem.trips(kind)[np.roll(own, 1), own]
            own = np.roll(own, -legs.argmax())
            loads = (self._visits[kind, own] + 1e-9) / self._problem.lives[own]
            cut = (loads.cumsum() - loads / 2) * parts // loads.sum()
            groups += [self._shortened(kind, own[cut == part]) for part in np.unique(cut)]
        return groups

    def _shortened(self, kind: int, areas: Ints) -> Ints:
        if (key := (kind, frozenset(areas.tolist()))) not in self._known:
            self._known[key] = self._tour(kind, areas, self._moves // _PART_SHARE)
        return self._known[key]

    def _staffed(self, kind: int, tours: Sequence[Ints], passes: int) -> list[Walk]:
        """Returns a walk for each tour. Each further robot joins the one that needs it most."""
        places = [self._with_passes(kind, tour, passes) for tour in tours]
        needs = np.array([self._annealer.score([Walk(kind, 1, own)]).worst for own in places])
        robots = np.ones(len(tours), int)
        for _ in range(self._counts[kind] - len(tours)):
            robots[(needs / robots).argmax()] += 1
        return [Walk(kind, int(count), own) for count, own in zip(robots, places, strict=True)]

    def _with_passes(self, kind: int, tour: Ints, most: int) -> Ints:
        """Repeats a tour, and visits an area that lasts twice as long in every other pass."""
        lives = self._problem.lives[tour]
        every = np.minimum(2 ** np.log2(lives / lives.min()).astype(int).clip(max=30), most)
        turns = np.zeros(len(tour), int)
        for value in np.unique(every):
            own = np.flatnonzero(every == value)
            turns[own] = np.arange(len(own)) * value // len(own)
        places = np.concatenate([tour[turn % every == turns] for turn in range(every.max())])
        places = places[(places != np.roll(places, 1)) | (len(places) == 1)]
        places = with_charges(self._problem, kind, places)
        return places if len(places) < self._annealer.room else self._with_passes(kind, tour, 1)


def with_charges(problem: Problem, kind: int, places: Ints) -> Ints:
    """Returns the stops with a charge at their end, and wherever else the battery needs one."""
    if not problem.kinds["charges"][kind]:
        return np.extract(places != CHARGE, places)
    if (charges := np.flatnonzero(places == CHARGE)).size:
        places = np.roll(places, -1 - charges[-1])[:-1]
    model, metres, work = problem.model(kind), problem.trips(kind), problem.work[kind]
    away, charger = problem.charger_metres[kind], problem.charger[kind]
    stops, here, battery = [CHARGE], int(places[-1]), FULL
    for area in places.tolist():
        if area != CHARGE and stops[-1] != CHARGE:
            driving = model.travel_time(metres.item(here, area))
            back = model.travel_time(away.item(charger[area], area))
            if is_feasible(model, battery - _SPARE, driving + back, work.item(area)):
                stops.append(here := area)
                battery -= model.drain * (driving + work.item(area))
                continue
        stops += [CHARGE] * (stops[-1] != CHARGE)
        if area != CHARGE:
            driving = model.travel_time(away.item(charger[here], area))
            stops.append(here := area)
            battery = FULL - model.drain * (driving + work.item(area))
    return np.array([*stops[1:], CHARGE])
