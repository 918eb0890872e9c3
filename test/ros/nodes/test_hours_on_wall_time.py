"""A real fleet's hours, when the base station's clock is put back."""

import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import yaml

from mr_star import load_scenario
from mr_star.ros.bringup.actions import Node
from mr_star.ros.bringup.fleet import Bringup

# The planner, on a machine whose clock goes back three hours once a file exists.
PLANNER = """
import os, sys
from mr_star.ros.adapters.run_clock import RunClock
from mr_star.ros.adapters.runner import run_node

flag, read = sys.argv.pop(1), RunClock.read
RunClock.read = lambda self, raw: read(self, raw - 3 * 3600 * os.path.exists(flag))
sys.exit(run_node("central_planner"))
"""


def test_hours_follow_the_clock_and_the_recording_goes_on(graph, tmp_path):
    opens, closes = (datetime.now(UTC) + timedelta(hours=hours) for hours in (-4, -2))
    room = {"y": 0, "every": "1 h", "level": 10}
    site = {
        "timezone": "UTC",
        "station": {"x": 0, "y": 0},
        "robots": {"count": 1, "speed": 3},
        "areas": [
            {"name": "hall", "x": 3, **room},
            {"name": "theatre", "x": 2, "hours": [f"{opens:%H:%M}-{closes:%H:%M}"], **room},
        ],
    }
    path, flag, out = tmp_path / "site.yaml", tmp_path / "flag", tmp_path / "run"
    path.write_text(yaml.safe_dump(site))
    visits = graph.collect("mr_star_ros/msg/Visit", "visits")
    _, *others = Bringup(path, load_scenario(path), record=out).simulated_fleet()
    graph.start(*others, Node("nav_sim", parameters={"scenario": str(path)}))
    command = [sys.executable, "-c", PLANNER, flag, "--ros-args", "-p", f"scenario:={path}"]
    with subprocess.Popen(command) as planner:
        try:
            graph.until(lambda: visits)
            assert visits[0].target == "hall"
            flag.touch()
            graph.until(lambda: "theatre" in [visit.target for visit in visits])
            graph.until(lambda: "theatre" in (out / "visits.csv").read_text())
        finally:
            planner.kill()
    recorder = graph.processes.running["recorder"]
    recorder.terminate()
    assert recorder.wait(60) == 0
    assert json.loads((out / "summary.json").read_text())["restorations"] == 2
    assert (out / "report.html").exists()
