"""Follows a robot's turns at bays or at lifts, and its waits for them."""

from typing import NamedTuple

from mr_star.report.series import StepSeries


class Claim(NamedTuple):
    """A robot queues for a bay or a lift, or else `holds` it."""

    target: int
    holds: bool


class Wait(NamedTuple):
    """A time in a queue. It is empty if the robot got its turn at once."""

    target: int
    start: float
    end: float


class ClaimHistory:
    """One robot's claims of one kind. It has a `Wait` for each time that it asked for a turn."""

    def __init__(self, start: float) -> None:
        self.claims = StepSeries[Claim | None](start, None)
        self._waits: list[Wait] = []
        self._latest: Claim | None = None
        self._since = start

    def add(self, time: float, target: int | None, *, holds: bool) -> None:
        """Takes what the robot claims from a time on."""
        before, claim = self._latest, None if target is None else Claim(target, holds)
        if claim == before:
            return
        if before and not before.holds:
            self._waits.append(Wait(before.target, self._since, max(time, self._since)))
        if claim and claim.holds and before != Claim(claim.target, holds=False):
            self._waits.append(Wait(claim.target, time, time))
        self._latest, self._since = claim, time
        self.claims.add(time, claim)

    def leave_queue(self, time: float) -> None:
        """Ends the wait of a robot that is no longer heard. What it holds, it still blocks."""
        if self._latest and not self._latest.holds:
            self.add(time, None, holds=False)

    def waits(self, end: float) -> list[Wait]:
        """Returns every wait. One that is not over counts up to `end`."""
        if self._latest and not self._latest.holds:
            return [*self._waits, Wait(self._latest.target, self._since, end)]
        return self._waits

    def seconds_queued(self, start: float, end: float) -> float:
        """Returns how long the robot stood in queues between two times."""
        return sum(s for s, claim in self.claims.between(start, end) if claim and not claim.holds)
