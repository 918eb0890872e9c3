"""Reports the health of each robot, the chargers and the areas, as the planner sees it."""

from collections.abc import Iterator

from mr_star.central.planner import FleetPlanner
from mr_star.model.alarms import Alarm, Problem, listed
from mr_star.model.events import AreaLevels, Availability, RobotStatus
from mr_star.ros.adapters.diagnostics import ERROR, OK, WARN, Health

_MOST_NAMED = 20


def robots_health(planner: FleetPlanner, now: float, topic: str) -> Iterator[Health]:
    """Yields an entry for each robot. `topic` is where it listens for them."""
    scenario, liveness = planner.site.scenario, planner.liveness
    for robot, availability in enumerate(liveness.availabilities(now)):
        name, words, values = scenario.robot_names[robot], availability.name.lower(), {}
        if report := liveness.reports.get(robot):
            values = {
                "activity": report.activity.name.lower(),
                "battery": f"{report.battery:.0f}",
                "seconds since heard": f"{max(now - report.time, 0):.0f}",
            }
        problem = _problem(planner, availability, report, topic)
        if problem and availability in (Availability.STUCK, Availability.FAULTED):
            yield Health(name, ERROR, f"{words}: {problem.text}", values, [problem])
        else:
            yield Health(name, OK, words, values, [problem] if problem else [])


def chargers_health(planner: FleetPlanner, now: float) -> Iterator[Health]:
    """Yields an entry for the chargers, if the site lists any."""
    scenario, liveness = planner.site.scenario, planner.liveness
    if not scenario.chargers:
        return
    heard = [one for robot, one in liveness.reports.items() if liveness.is_heard(robot, now)]
    failed = [
        scenario.place_name(at) for at in sorted({c for one in heard for c in one.failed_chargers})
    ]
    queue = [scenario.robot_names[one.robot] for one in heard if one.is_queueing]
    problems = [Alarm.CHARGER_FAILED.problem(chargers=listed(failed))] if failed else []
    yield Health("chargers", OK, f"{len(queue)} waiting", {"waiting": listed(queue)}, problems)


def areas_health(planner: FleetPlanner, areas: AreaLevels, now: float) -> Health:
    """Returns the entry for the areas."""
    scenario = planner.site.scenario
    below = (areas.at(now) <= scenario.thresholds).nonzero()[0].tolist()
    critical = [area for area in below if area not in planner.closed]
    blocked = list(map(scenario.place_name, planner.roster.blocked if planner.roster else ()))
    values = {
        "critical": ", ".join(map(scenario.place_name, critical[:_MOST_NAMED])),
        "closed": ", ".join(map(scenario.place_name, sorted(planner.closed))),
    }
    problems = [Alarm.BLOCKED.problem(areas=listed(blocked))] if blocked else []
    if others := [name for name in map(scenario.place_name, critical) if name not in blocked]:
        problems.append(Alarm.CRITICAL.problem(areas=listed(others)))
    return Health("areas", WARN if critical else OK, f"{len(critical)} critical", values, problems)


def _problem(
    planner: FleetPlanner, availability: Availability, report: RobotStatus | None, topic: str
) -> Problem | None:
    if availability == Availability.ABSENT:
        return Alarm.ROBOT_ABSENT.problem(topic=topic)
    if availability == Availability.SILENT:
        return Alarm.ROBOT_SILENT.problem(topic=topic)
    if availability == Availability.STUCK:
        return Alarm.STUCK.problem()
    if report and availability == Availability.FAULTED:
        return Problem(is_error=True, text=report.fault)
    if report and availability == Availability.ACTIVE:
        aside = [area for area in report.set_aside if area not in planner.closed]
        names = listed(list(map(planner.site.scenario.place_name, aside)))
        return Alarm.SET_ASIDE.problem(areas=names) if aside else None
    return None
