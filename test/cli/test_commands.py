import json
import subprocess
import sys

import numpy as np
import pytest
from support import mr_star, write_scenario


def test_simulate_prints_only_json_equal_to_the_summary(tmp_path):
    done = mr_star(
        "simulate", write_scenario(tmp_path), "--json", "--seed", 4, "--out", tmp_path / "run"
    )
    assert json.loads(done.stdout) == json.loads((tmp_path / "run/summary.json").read_text())
    assert json.loads(done.stdout)["seed"] == 4


def test_check_writes_distances_with_the_station_first(tmp_path):
    path = write_scenario(tmp_path, [(3, 4), (3, 0)])
    for _ in range(2):
        done = mr_star("check", path, "--distances", tmp_path / "d.csv", "--json")
        assert json.loads(done.stdout)["area_details"][0]["distance"] == 5
    assert np.loadtxt(tmp_path / "d.csv", delimiter=",").tolist() == [
        [0, 5, 3],
        [5, 0, 4],
        [3, 4, 0],
    ]


def test_check_does_not_overwrite_a_table_of_areas(tmp_path):
    (tmp_path / "areas.csv").write_text("name,x,y")
    done = mr_star("check", write_scenario(tmp_path), "--distances", tmp_path / "areas.csv")
    assert done.returncode == 2
    assert (tmp_path / "areas.csv").read_text() == "name,x,y"


@pytest.mark.parametrize("command", ["check", "simulate", "fleet"])
def test_bad_input_exits_2_with_one_line_before_anything_starts(tmp_path, command):
    done = mr_star(command, write_scenario(tmp_path, rate=-1), "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("error: ")
    assert done.stderr.endswith("area 'a0': decay_rate: must be above 0, not -1\n")
    assert [path.name for path in tmp_path.iterdir()] == ["site.yaml"]


def test_force_keeps_the_earlier_run_if_the_new_one_cannot_start(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    done = mr_star(
        "simulate", write_scenario(tmp_path), "--policy", "x", "--out", tmp_path, "--force"
    )
    assert done.returncode == 2
    assert (tmp_path / "summary.json").exists()


def test_help_loads_nothing_heavy():
    code = "import sys, mr_star.cli.main; print({'numpy', 'yaml', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60) == "set()\n"
