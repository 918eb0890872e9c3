"""Events in words, for logs and the terminal."""

from mr_star.model.events import Crisis, Event, Roster, Run, Standing

_STANDINGS = {
    Standing.ACTIVE: "is at work, and gets a share of the areas",
    Standing.ABSENT: "has not joined yet",
    Standing.SILENT: "is silent; its areas go to the others",
    Standing.STUCK: "cannot move; its areas go to the others",
    Standing.RECALLED: "is recalled",
    Standing.RETIRED: "is retired",
}


class Narrator:
    """Give it a run's events. It has words for crises, and for robots that come and go."""

    def __init__(self) -> None:
        self._run: Run | None = None
        self._roster: Roster | None = None

    def tell(self, event: Event) -> list[str]:
        """A line for each piece of news."""
        if isinstance(event, Run):
            self._run = event
        if self._run is None:
            return []
        names, lines = self._run.scenario.robots.names, []
        if isinstance(event, Crisis):
            lines = _crisis(event, names)
        elif isinstance(event, Roster):
            before = self._roster or Roster(0.0, (Standing.ACTIVE,) * len(names))
            changes = zip(names, before.standings, event.standings, strict=True)
            lines = [f"{name} {_STANDINGS[new]}" for name, old, new in changes if new != old]
            if event.paused != before.paused:
                lines.append(f"the fleet {'is paused' if event.paused else 'resumes'}")
            self._roster = event
        return [f"{event.time - self._run.start:.0f} s: {line}" for line in lines]


def _crisis(crisis: Crisis, names: tuple[str, ...]) -> list[str]:
    if not crisis.active:
        return [f"crisis {crisis.number} mitigated after {crisis.time - crisis.declared:.0f} s"]
    if any(cluster.released for cluster in crisis.clusters):
        return []
    overloaded = ", ".join(names[robot] for robot in crisis.overloaded)
    team = ", ".join(names[cluster.robot] for cluster in crisis.clusters)
    areas = sum(len(cluster.areas) for cluster in crisis.clusters)
    help_sent = f"{areas} urgent areas go to {team}"
    return [f"crisis {crisis.number} declared: {overloaded} overloaded; {help_sent}"]
