import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader
from support import ROOT, mr_star, write_scenario

from mr_star import load_scenario, simulate
from mr_star.planning.registry import POLICIES
from mr_star.ros.isolation import isolated_environment

EAST, WEST = [(15, 12), (15, -12), (30, 12), (30, -12)], [(-5, 3), (-5, -3)]


def site(folder, **keys):
    surge = {"start": 100, "end": 220, "factor": 15, "areas": ["a0", "a1", "a2", "a3"]}
    robots = {"count": 2, "battery": {"drain": 0.3}}
    return write_scenario(
        folder, EAST + WEST, robots=robots, surges=[surge], planner={"attributes": ["x"]}, **keys
    )


@pytest.mark.usefixtures("ros")
def test_the_fleet_goes_through_a_crisis_and_a_charge(tmp_path):
    path, out = site(tmp_path, duration=450), tmp_path / "a run: 1"
    done = mr_star("fleet", path, "--speed", 20, "--out", out, "--json")
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert summary == json.loads((out / "summary.json").read_text())
    assert (summary["complete"], summary["duration"]) == (True, 450)
    assert summary["crises"] == summary["crises_mitigated"] >= 1
    assert "crisis 1 declared" in done.stderr
    assert "crisis 1 mitigated" in done.stderr
    assert summary["charges"] >= 2
    assert summary["min_battery"] > 0
    assert summary["distance"] == pytest.approx(simulate(load_scenario(path)).distance, rel=0.3)

    visits = list(csv.DictReader((out / "visits.csv").read_text().splitlines()))
    assert len(visits) == summary["restorations"] + summary["charges"]
    east = {visit["robot"] for visit in visits if visit["target"] in ("a0", "a1", "a2", "a3")}
    assert east == {"robot_1", "robot_2"}
    with AnyReader([out / "bag"]) as bag:
        assert bag.topics["/visits"].msgcount == len(visits)
        assert bag.topics["/crisis"].msgcount >= 2


@pytest.mark.usefixtures("ros")
@pytest.mark.parametrize("policy", [*list(POLICIES)[1:], "examples.nearest_urgent:NearestUrgent"])
def test_every_other_policy_runs_on_the_nodes(tmp_path, policy):
    points = [(6, 3), (6, -3), (9, 0), (-6, 3), (-6, -3), (-9, 0)]
    path = write_scenario(
        tmp_path, points, 0.01, {"count": 2, "battery": {"drain": 0.8}}, duration=150
    )
    done = mr_star(
        "fleet", path, "--speed", 30, "--policy", policy, "--out", tmp_path, "--json", cwd=ROOT
    )
    assert done.returncode == 0, done.stderr
    summary = json.loads(done.stdout)
    assert (summary["policy"], summary["complete"]) == (policy, True)
    assert summary["min_battery"] > 0
    visits = csv.DictReader((tmp_path / "visits.csv").read_text().splitlines())
    assert {visit["target"] for visit in visits} == {"station", *(f"a{i}" for i in range(6))}


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)


def state_and_parent(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except OSError:
        return "Z", None


def is_alive(pid):
    return state_and_parent(pid)[0] != "Z"


@pytest.fixture
def running(ros, tmp_path):
    """A fleet that has made a few visits, and its nodes' process ids."""
    words = ["fleet", site(tmp_path, duration=1e6), "--speed", "20", "--out", tmp_path / "run"]
    with subprocess.Popen(
        [sys.executable, "-m", "mr_star", *words],
        env={**os.environ, "ROS_DOMAIN_ID": "42", "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"},
        stderr=subprocess.PIPE,
        text=True,
    ) as fleet:
        try:
            visits = tmp_path / "run/visits.csv"
            wait_for(lambda: visits.exists() and visits.read_text().count("\n") > 4)
            pids = sorted(int(path.name) for path in Path("/proc").glob("[0-9]*"))
            yield fleet, [pid for pid in pids if state_and_parent(pid)[1] == str(fleet.pid)]
        finally:
            fleet.kill()


def test_ctrl_c_stops_every_node_and_keeps_the_recording(running, tmp_path):
    fleet, nodes = running
    assert len(nodes) == 6
    environment = Path(f"/proc/{nodes[0]}/environ").read_text().split("\0")
    assert "ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST" in environment
    assert "ROS_DOMAIN_ID=42" not in environment
    fleet.send_signal(signal.SIGINT)
    assert fleet.wait(30) == 130
    assert not any(map(is_alive, nodes))
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert not summary["complete"]
    with AnyReader([tmp_path / "run/bag"]) as bag:
        assert bag.topics["/visits"].msgcount == summary["restorations"] + summary["charges"] >= 4


def test_a_node_that_dies_ends_the_run_with_its_name(running, tmp_path):
    fleet, nodes = running
    os.kill(nodes[0], signal.SIGKILL)
    assert fleet.wait(30) == 1
    assert "nav_sim was ended by signal 9" in fleet.stderr.read()
    assert not any(map(is_alive, nodes))
    assert (tmp_path / "run/summary.json").exists()


def test_no_node_outlives_a_killed_fleet(running):
    fleet, nodes = running
    fleet.kill()
    wait_for(lambda: not any(map(is_alive, nodes)), 30)
    assert fleet.wait(5) == -signal.SIGKILL


def test_isolation_overrides_every_way_out():
    user = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "ROS_STATIC_PEERS": "localhost",
        "HOME": "/h",
    }
    with isolated_environment({**user, "RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}) as env:
        assert env["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"
        assert not {"ROS_STATIC_PEERS", "RMW_IMPLEMENTATION"} & env.keys()
        assert env["HOME"] == "/h"


def test_a_domain_in_use_is_not_taken(monkeypatch):
    from mr_star.errors import RunError
    from mr_star.ros import isolation

    with isolated_environment({}) as env:
        domain = int(env["ROS_DOMAIN_ID"])
        monkeypatch.setattr(isolation, "_DOMAINS", [domain])
        with pytest.raises(RunError), isolated_environment({}):
            pass
    with socket.socket(type=socket.SOCK_DGRAM) as participant:
        participant.bind(("127.0.0.1", 7410 + 250 * domain))
        with pytest.raises(RunError), isolated_environment({}):
            pass
