"""The planner's word on each robot and on the areas."""

from collections.abc import Iterator

from mr_star.fleet.headquarters import Headquarters
from mr_star.model.events import AreaLevels, Standing
from mr_star.model.scenario import Scenario
from mr_star.ros.nodes.diagnostics import ERROR, OK, WARN, Health

_LEVELS = {Standing.ABSENT: WARN, Standing.SILENT: ERROR, Standing.STUCK: ERROR}
_AREAS_SILENT = 60.0


def fleet_health(
    scenario: Scenario, planner: Headquarters, areas: AreaLevels | None, now: float
) -> Iterator[Health]:
    """An entry for each robot, then one for the areas."""
    for robot, name in enumerate(scenario.robots.names):
        standing = planner.attendance.standing(robot, now)
        level, words, values = _LEVELS.get(standing, OK), standing.name.lower(), {}
        if report := planner.attendance.reports.get(robot):
            aside = [scenario.place_name(a) for a in report.set_aside if a not in planner.closed]
            values = {
                "activity": report.activity.name.lower(),
                "battery": f"{report.battery:.0f}",
                "seconds since heard": f"{max(now - report.time, 0):.0f}",
            }
            if aside and standing == Standing.ACTIVE:
                level, words = WARN, f"has set aside {', '.join(aside)}"
        yield Health(name, level, words, values)
    if areas is None or now - areas.time > _AREAS_SILENT:
        yield Health("areas", ERROR, "no word from decay_model")
        return
    below = (areas.at(now) <= scenario.thresholds).nonzero()[0].tolist()
    critical = [scenario.place_name(area) for area in below if area not in planner.closed]
    closed = ", ".join(map(scenario.place_name, sorted(planner.closed)))
    values = {"critical": ", ".join(critical[:20]), "closed": closed}
    yield Health("areas", WARN if critical else OK, f"{len(critical)} critical", values)
