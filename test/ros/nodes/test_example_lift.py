"""examples/lift.py as a process, against stand-ins for Nav2's map servers, AMCL and costmaps."""

import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import ROOT, write_scenario

from mr_star.maps.map_file import read_map

SUCCEEDED, CANCELLED, ABORTED = 4, 5, 6
CLEARS = ["clear global_costmap", "clear local_costmap"]


class Nav2:
    """Reads the files that it is asked to load, and notes each thing that it is asked to do."""

    def __init__(self, graph, *, has_mask_server=True):
        from geometry_msgs.msg import PoseWithCovarianceStamped as Pose
        from nav2_msgs.srv import ClearEntireCostmap, LoadMap

        from mr_star.ros.adapters.fleet_node import latched

        self.node, self.calls, self.grids = graph.node, [], {}
        self.load_result, self.miss, self.age = 0, 0.0, 0
        for name in ("map_server", "keepout_filter_mask_server")[: 1 + has_mask_server]:
            self.node.create_service(LoadMap, f"ada/{name}/load_map", self.loader(name))
        for name in ("global_costmap", "local_costmap"):
            service = f"ada/{name}/clear_entirely_{name}"
            self.node.create_service(ClearEntireCostmap, service, self.clearer(name))
        self.poses = self.node.create_publisher(Pose, "ada/amcl_pose", latched(1))
        self.node.create_subscription(Pose, "ada/initialpose", self.localise, 1)

    def note(self, call):
        if call not in self.calls[-1:]:  # a request may be repeated
            self.calls.append(call)

    def loader(self, name):
        def load(request, response):
            self.grids[name] = read_map(path := Path(request.map_url))
            self.note(f"load {path.name}")
            response.result = self.load_result
            return response

        return load

    def clearer(self, name):
        return lambda _, response: self.note(f"clear {name}") or response

    def localise(self, pose):
        self.note(f"pose {pose.header.frame_id} {pose.pose.pose.position.x}")
        assert pose.pose.covariance[0] > 0
        pose.pose.pose.position.x += self.miss
        pose.header.stamp.sec -= self.age
        self.poses.publish(pose)


class Rider:
    """Sends goals to the example's process."""

    def __init__(self, graph, process):
        from mr_star_ros.action import ChangeFloor
        from rclpy.action import ActionClient

        self.graph, self.process, self.progress = graph, process, []
        self.floors = graph.collect("std_msgs/msg/String", "ada/floor")
        self.client = ActionClient(graph.node, ChangeFloor, "ada/change_floor")
        graph.until(lambda: process.poll() is not None or self.client.server_is_ready())
        assert process.poll() is None
        assert any(self.is_answered() for _ in range(10))

    def is_answered(self):
        """A first answer can be lost while discovery completes, so a harmless goal goes first."""
        from mr_star_ros.action import ChangeFloor

        def answer(future):
            patience = time.monotonic() + 3
            self.graph.until(lambda: future.done() or time.monotonic() > patience)
            return future.result()

        handle = answer(self.client.send_goal_async(ChangeFloor.Goal()))
        return handle and handle.accepted and answer(handle.get_result_async())

    def send(self, start, end, seconds=0.2):
        from mr_star_ros.action import ChangeFloor

        goal = ChangeFloor.Goal(lift="main", from_floor=start, to_floor=end)
        goal.expected_seconds, goal.door.pose.position.x = float(seconds), -4.5
        return self.graph.result(self.client.send_goal_async(goal, self.progress.append))

    def end(self, handle):
        answer = self.graph.result(handle.get_result_async())
        self.message = answer.result.message
        return answer.status, answer.result.floor

    def ride(self, start, end, seconds=0.2):
        return self.end(self.send(start, end, seconds))

    def hears(self, floor):
        return self.graph.until(lambda: self.floors and self.floors[-1].data == floor, 20)


def command(**settings):
    words = [word for key, value in settings.items() for word in ("-p", f"{key}:={value}")]
    return [sys.executable, ROOT / "examples/lift.py", "--ros-args", "-r", "__ns:=/ada", *words]


@pytest.fixture
def start(graph):
    with ExitStack() as stack:

        def start(scenario=ROOT / "config/hospital.yaml", **settings):
            process = stack.enter_context(subprocess.Popen(command(scenario=scenario, **settings)))
            stack.callback(process.kill)
            return Rider(graph, process)

        yield start


def test_a_ride_switches_the_map_and_the_mask_and_then_the_pose(graph, start):
    nav2, rider = Nav2(graph), start()
    assert rider.ride("ground", "first") == (SUCCEEDED, "first")
    assert nav2.calls == ["load hospital_first.yaml", "load blank.yaml", "pose map -4.5", *CLEARS]
    assert nav2.grids["keepout_filter_mask_server"].cells.tolist() == [[-1]]
    late = graph.collect("std_msgs/msg/String", "ada/floor")
    assert graph.until(lambda: late)[0].data == "first"

    assert rider.ride("ground", "first", seconds=1000) == (SUCCEEDED, "first")  # sent again
    assert rider.ride("first", "roof") == (ABORTED, "first")
    assert rider.message == "the scenario has no floor 'roof'"

    nav2.calls.clear()
    assert rider.ride("first", "ground") == (SUCCEEDED, "ground")
    assert nav2.calls[:2] == ["load hospital_ground.yaml", "load hospital_keepout.yaml"]
    assert rider.hears("ground")


def test_a_cancel_is_heeded_before_boarding_and_the_floor_stays_known(graph, start):
    nav2, rider = Nav2(graph), start()
    waiting = rider.send("ground", "first", seconds=1000)
    assert not rider.send("ground", "first").accepted
    waiting.cancel_goal_async()
    assert (rider.end(waiting), nav2.calls) == ((CANCELLED, "ground"), [])

    aboard = rider.send("ground", "first", seconds=2)
    graph.until(lambda: rider.progress and rider.floors)
    assert rider.floors[0].data == ""
    aboard.cancel_goal_async()
    assert rider.end(aboard)[1] == "first"
    assert nav2.calls[-2:] == CLEARS


@pytest.mark.parametrize(
    ("flaw", "value", "words"),
    [("load_result", 2, "with result 2"), ("miss", 3.0, "not confirm"), ("age", 60, "not confirm")],
)
def test_a_failed_switch_leaves_the_robot_lost_until_it_is_told(graph, start, flaw, value, words):
    nav2, rider = Nav2(graph), start(timeout=4)
    setattr(nav2, flaw, value)
    assert rider.ride("ground", "first") == (ABORTED, "")
    assert words in rider.message
    assert rider.hears("")
    setattr(nav2, flaw, 0)
    assert rider.ride("ground", "first") == (ABORTED, "")
    assert rider.message == "the robot is lost, not on 'ground'"
    assert rider.ride("first", "first", seconds=1000) == (SUCCEEDED, "first")
    assert rider.hears("first")


def test_it_does_not_board_if_nav2_could_not_follow(graph, start):
    nav2, rider = Nav2(graph, has_mask_server=False), start(timeout=4)
    assert (rider.ride("ground", "first"), nav2.calls) == ((ABORTED, "ground"), [])
    assert "keepout_filter_mask_server/load_map" in rider.message


def test_a_site_without_masks_needs_no_mask_server(graph, start, tmp_path):
    floors = {
        name: {"map": str(ROOT / f"maps/hospital_{name}.yaml")} for name in ("ground", "first")
    }
    nav2, rider = Nav2(graph, has_mask_server=False), start(write_scenario(tmp_path, floors=floors))
    assert rider.ride("ground", "first") == (SUCCEEDED, "first")
    assert nav2.calls == ["load hospital_first.yaml", "pose map -4.5", *CLEARS]


def test_a_signal_ends_the_goal_and_the_process(graph, start):
    _, rider = Nav2(graph), start()
    result = rider.send("ground", "first", seconds=1000).get_result_async()
    assert not rider.send("ground", "first").accepted
    rider.process.terminate()
    answer = graph.result(result)
    assert (answer.status, answer.result.floor, rider.process.wait(30)) == (ABORTED, "ground", 0)


@pytest.mark.usefixtures("graph")
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "-p scenario:=FILE"),
        ({"scenario": "small"}, "has no 'floors'"),
        ({"scenario": "hospital", "timeout": "soon"}, "timeout must be a number"),
    ],
)
def test_bad_settings_are_refused(settings, words):
    done = subprocess.run(
        command(**settings), capture_output=True, text=True, timeout=60, check=False
    )
    assert (done.returncode, words in done.stderr) == (2, True)
