"""Events in words, for logs and the terminal."""

from mr_star.model.events import Crisis, Run


def describe_crisis(crisis: Crisis, run: Run) -> str | None:
    """A line for a crisis declared or mitigated; None for a release in between."""
    names = run.scenario.robots.names
    when = f"{crisis.time - run.start:.0f} s: crisis {crisis.number}"
    if not crisis.active:
        return f"{when} mitigated after {crisis.time - crisis.declared:.0f} s"
    if any(cluster.released for cluster in crisis.clusters):
        return None
    overloaded = ", ".join(names[robot] for robot in crisis.overloaded)
    team = ", ".join(names[cluster.robot] for cluster in crisis.clusters)
    areas = sum(len(cluster.areas) for cluster in crisis.clusters)
    return f"{when} declared: {overloaded} overloaded; {areas} urgent areas go to {team}"
