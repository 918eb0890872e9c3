"""What `mr-star status` shows of a building."""

import json

from rich.console import Console
from support import make_site
from two_floors import ADA, LIFT, SPARE, UPSTAIRS, building, events_of

from mr_star.cli.status_view import facts_of, view
from mr_star.drawing.snapshot import FleetSnapshot
from mr_star.model.events import Assignment, Assignments, Booking
from mr_star.sim.simulator import run_scenario


def shown(events, until):
    snapshot = FleetSnapshot(events[0].scenario)
    for event in events:
        if event.time <= until:
            snapshot.add(event)
    facts, console = facts_of(events[0], snapshot, 0.0), Console(width=120, color_system=None)
    with console.capture() as capture:
        console.print(view(facts))
    lines = [" ".join(line.split()) for line in capture.get().splitlines()]
    return json.loads(json.dumps(facts, allow_nan=False)), lines


def test_queues_bookings_failed_bays_and_hours(tmp_path):
    booked = Assignments(0, 2, (Assignment(),) * 3, bookings=(Booking(ADA, SPARE),))
    events = [*events_of(building(tmp_path)), booked]
    facts, lines = shown(events, 500)
    assert [(r["type"], r["waits_for"], r["booked"]) for r in facts["robots"]] == [
        ("uv", None, "spare"),
        ("uv", "bay", None),
        ("mop", None, None),
    ]
    assert facts["robots"][1]["activity"] == "waiting"
    hours = {a["name"]: (a["outside_hours"], a["opens_in"]) for a in facts["areas"]}
    assert hours == {"theatre": (True, 1300), "hall": (False, None), "ward": (False, None)}
    assert facts["local_time"] == "2026-03-29T01:38:20+01:00"
    assert {
        "Sun 01:38; 1 area outside its hours",
        "Failed chargers: spare",
        "ada charging bay 100% 0 0 ground spare",
        "bob waits for bay bay 100% 0 0 ground",
        f"theatre 40 now {UPSTAIRS} opens in 22 min",
    } <= set(lines)
    assert f"cy waits for {LIFT} ward 100% 0 0 ground" in shown(events, 510)[1]
    assert f"cy rides {LIFT} ward 100% 0 0 ground" in shown(events, 540)[1]
    facts, lines = shown(events, 2000)
    assert f"cy waiting ward 100% 0 {UPSTAIRS}" in lines
    assert not any(area["outside_hours"] for area in facts["areas"])


def test_a_plain_site_has_no_more_columns():
    facts, lines = shown(list(run_scenario(make_site(duration=60), 0)), 30)
    assert {"Robot Activity Place Battery Areas", "Worst areas Level Critical Robot"} <= set(lines)
    assert (facts["robots"][0]["floor"], facts["local_time"], lines[1]) == (None, None, "No crisis")
