"""The nodes with a bay that has no power."""

from dataclasses import replace

import yaml

from mr_star import load_scenario
from mr_star.ros.bringup.fleet import Bringup

SITE = {
    "chargers": [{"name": "dead", "x": 0, "y": 0}, {"name": "live", "x": 12, "y": 0}],
    "robots": {"count": 1, "battery": {"runtime": "1 h", "charge_time": "1 h", "standby": "2 h"}},
    "areas": [{"name": "hall", "x": 3, "y": 5, "every": "4 h"}],
    "faults": [{"at": 0, "kind": "charger_down", "charger": "dead"}],
}


def test_the_robot_charges_at_another_and_the_planner_names_it(graph, tmp_path):
    (path := tmp_path / "site.yaml").write_text(yaml.safe_dump(SITE))
    reports = graph.collect("mr_star_ros/msg/RobotStatus", "robot_status")
    gauge = graph.collect("sensor_msgs/msg/BatteryState", "robot_1/battery_state", 100)
    health = graph.collect("diagnostic_msgs/msg/DiagnosticArray", "/diagnostics", 100)
    for node in Bringup(path, load_scenario(path), sim_time=True, simulated=True).built_in(20):
        low = {"initial_charge": 30.0} if node.label == "battery_sim" else {}
        graph.start(replace(node, parameters={**node.parameters, **low}))

    graph.until(lambda: reports and reports[-1].bay == "live" and reports[-1].holds_bay)
    assert "the battery does not rise" in graph.log("robot_1.bfvg")
    arrived = gauge[-1].percentage
    graph.until(lambda: gauge[-1].percentage > arrived + 0.01)
    graph.until(
        lambda: any("robots avoid dead" in one.message for array in health for one in array.status)
    )
