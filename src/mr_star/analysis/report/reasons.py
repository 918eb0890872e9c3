"""Why an area was critical, and why a crisis was declared, as far as the recording shows."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from mr_star.analysis.report.area_history import Spell
from mr_star.analysis.report.series import Steps
from mr_star.analysis.report.story import NOBODY, Story
from mr_star.analysis.wording import counted, duration
from mr_star.model.events import Activity, Crisis, Standing
from mr_star.model.types import FULL, STATION

_NOTABLE = 0.2
"""A cause is named if it held for this share of the time since the area was last fresh."""
_FASTER = 1.25
_STANDINGS = {
    Standing.ABSENT: "had not joined",
    Standing.SILENT: "fell silent",
    Standing.STUCK: "was stuck",
    Standing.RECALLED: "was recalled",
    Standing.RETIRED: "was retired",
}


class Helper(NamedTuple):
    """A robot of a surge team. `released` is None if the run ended first."""

    robot: int
    areas: tuple[int, ...]
    at_home: bool
    released: float | None


class Reasons:
    """Puts a story's causes in words."""

    def __init__(self, story: Story) -> None:
        self._story = story
        self._names = story.scenario.robots.names

    def of_spell(self, spell: Spell) -> str:
        """Everything notable between the area's last restoration and the spell's end."""
        story, curve = self._story, self._story.areas.curves[spell.area]
        since = self._last_fresh(spell)
        causes = ["it started critical"] if spell.start <= story.start + 1e-6 else []
        factor = curve.mean_rate(since, spell.start) / self._usual_rates[spell.area]
        if factor >= _FASTER:
            causes.append(f"it decayed {factor:.1f} times as fast as usual")
        least = _NOTABLE * (spell.end - since)
        if _lists(story.closed, spell, since):
            causes.append("it was closed")
        if sum(seconds for seconds, paused in story.paused.between(since, spell.end) if paused):
            causes.append("the fleet was paused")
        shares = defaultdict[int, float](float)
        for seconds, owner in story.owners[spell.area].between(since, spell.end):
            shares[owner] += seconds
        owners = sorted(shares.keys() - {NOBODY}, key=lambda owner: -shares[owner])[:3]
        for robot in owners:
            causes += self._robot_causes(robot, spell, since, least)
        if causes:
            return "; ".join(causes)
        if not owners:
            return "no robot came in time"
        doing = story.robots[owners[0]].doing.between(since, spell.end)
        others = sum(now == Activity.RESTORING and at != spell.area for _, (now, at) in doing)
        if others:
            return f"{self._names[owners[0]]} made {counted(others, 'other visit')} first"
        return f"{self._names[owners[0]]} did not get there in time"

    def of_crisis(self, crisis: Crisis) -> str:
        """Eq. 3 for each overloaded jurisdiction, as it stood at the declaration."""
        story, time = self._story, crisis.declared
        if time < story.start - 1e-6:
            return "It was declared before the recording begins."
        urgent = {area for cluster in crisis.clusters for area in cluster.areas}
        sentences = []
        for robot in crisis.overloaded:
            home = [area for area, owner in enumerate(story.owners) if owner.at(time) == robot]
            levels = {area: story.areas.curves[area].at(time) for area in home}
            critical = [a for a in home if levels[a] <= story.scenario.thresholds[a] + 0.2]
            worst = min(critical, key=levels.__getitem__, default=None)
            name = "" if worst is None else story.scenario.place_name(worst)
            sentences.append(
                f"{self._names[robot]} was overloaded: {len(urgent.intersection(home))} of its "
                f"{len(home)} areas were forecast to be critical, and {len(critical)} already "
                f"{'was' if len(critical) == 1 else 'were'}"
                + ("." if worst is None else f" (lowest: {name}, at {levels[worst]:.0f}).")
            )
        return " ".join(sentences)

    @cached_property
    def _usual_rates(self) -> list[float]:
        """The scenario's, unless that was only a guess."""
        story = self._story
        if story.scenario.sensing is None:
            return [area.true_rate or area.decay_rate for area in story.scenario.areas]
        return [curve.mean_rate(story.start, story.end) for curve in story.areas.curves]

    def _last_fresh(self, spell: Spell) -> float:
        curve = self._story.areas.curves[spell.area]
        index = curve.index_at(spell.start)
        while index and curve.levels[index] < FULL - 1 and spell.start - curve.times[index] < 86400:
            index -= 1
        return min(curve.times[index], spell.start)

    def _robot_causes(self, robot: int, spell: Spell, since: float, least: float) -> Iterator[str]:
        history, name = self._story.robots[robot], self._names[robot]
        standings = {standing for _, standing in history.standing.between(since, spell.end)}
        yield from (f"{name} {words}" for key, words in _STANDINGS.items() if key in standings)
        if _lists(history.set_aside, spell, since) and not _lists(self._story.closed, spell, since):
            yield f"{name} could not reach or restore it"
        surges = history.surge.between(since, spell.end)
        if (seconds := sum(s for s, areas in surges if areas and spell.area not in areas)) > least:
            yield f"{name} spent {duration(seconds)} on a crisis elsewhere"
        doing = history.doing.between(since, spell.end)
        charging = (s for s, (now, at) in doing if at == STATION and now > Activity.WAITING)
        if (seconds := sum(charging)) > least:
            yield f"{name} spent {duration(seconds)} on trips to charge"


def _lists(areas: Steps[tuple[int, ...]], spell: Spell, since: float) -> bool:
    return any(spell.area in listed for _, listed in areas.between(since, spell.end))


def team_of(states: list[Crisis]) -> list[Helper]:
    """Who answered a crisis, from its states in order."""
    released: dict[int, float] = {}
    for state in states:
        for cluster in state.clusters:
            if cluster.released:
                released.setdefault(cluster.robot, state.time)
    first = states[0]
    return [
        Helper(c.robot, c.areas, c.robot in first.overloaded, released.get(c.robot))
        for c in first.clusters
    ]
