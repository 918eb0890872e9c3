"""`mr-star fleet` in a building, judged by the referee."""

import json

import pytest
import yaml
from referee import Referee, read_visits
from support import mr_star

from mr_star.model.events import RobotStatus
from mr_star.recording.reader import Recording

BATTERY = {"runtime": "4 min", "charge_time": "90 s", "standby": "1 h"}
ROOM = {"every": "10 min", "service_time": "20 s"}
BUILDING = {
    "start": "2026-03-29 01:55",  # five minutes before Berlin's clocks go forward
    "timezone": "Europe/Berlin",
    "duration": "14 min",
    "floors": {"ground": {}, "first": {}},
    "lifts": [
        {
            "name": "main",
            "time": "15 s",
            "doors": {f: {"x": 0, "y": 12} for f in ("ground", "first")},
        }
    ],
    "chargers": [{"name": "bay", "x": 0, "y": 0}, {"name": "spare", "x": 15, "y": 0}],
    "robots": [
        {"type": "uv", "count": 2, "battery": BATTERY},
        {"type": "mop", "names": ["ada"], "speed": 1.5, "trip_overhead": "2 s", "battery": BATTERY},
    ],
    "areas": [
        {
            "name": "theatre",
            "x": 8,
            "y": 8,
            "floor": "first",
            "types": ["uv"],
            "hours": ["03:00-03:05"],
            **ROOM,
        },
        {"name": "ward", "x": -8, "y": 8, "floor": "first", **ROOM},
        {"name": "lobby", "x": -8, "y": 4, "types": ["mop"], **ROOM},
        {"name": "clinic", "x": 8, "y": 6, "types": ["uv"], **ROOM},
    ],
    "faults": [{"at": 0, "kind": "charger_down", "charger": "spare"}],
}


@pytest.mark.usefixtures("ros")
def test_the_nodes_keep_the_rules_of_a_building(tmp_path):
    path, out = tmp_path / "site.yaml", tmp_path / "run"
    path.write_text(yaml.safe_dump(BUILDING, sort_keys=False))
    done = mr_star("fleet", path, "--speed", 20, "--out", out, "--json")
    assert done.returncode == 0, done.stderr
    rows = read_visits(out / "visits.csv")
    assert Referee(BUILDING, slack=1.0, leeway=3.0).breaches(rows) == []
    assert {row["target"] for row in rows} == {"theatre", "ward", "lobby", "clinic", "bay"}
    assert {row["robot"] for row in rows if row["target"] == "bay"} == {"uv_1", "uv_2", "ada"}
    assert json.loads(done.stdout)["min_battery"] > 0
    reports = [event for event in Recording(out).events() if isinstance(event, RobotStatus)]
    assert {report.floor for report in reports} == {0, 1}
    assert not any(report.fault.startswith("the robot does not know") for report in reports)
