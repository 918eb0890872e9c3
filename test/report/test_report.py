import csv
import json
import random

import numpy as np
import pytest
from PIL import Image
from support import ROOT, make_site, mr_star, random_site

from mr_star.api import simulate_site
from mr_star.experiments.what_if import recorded_site
from mr_star.maps.map_file import read_map
from mr_star.model.events import Run
from mr_star.recording.run_folder import RunFolder
from mr_star.report.run_history import read_history
from mr_star.report.series import Line
from mr_star.report.tables import area_rows, spell_rows
from mr_star.sim.simulator import run_scenario


def history_of(site, folder):
    simulate_site(site, 0, folder)
    return read_history(folder)


@pytest.mark.parametrize("seed", range(6))
def test_spells_and_areas_add_up_to_the_metrics(tmp_path, seed):
    history = history_of(random_site(seed), tmp_path)
    rows, weights = area_rows(history), history.scenario.weights
    critical = np.dot([row.time_critical for row in rows], weights) / len(rows)
    assert critical == pytest.approx(history.result.time_critical)
    assert sum(row.restorations for row in rows) == history.result.restorations
    for row in rows:
        lengths = [spell.seconds for spell in spell_rows(history) if spell.area == row.area]
        assert sum(lengths) == pytest.approx(row.time_critical, abs=1e-4)
        assert max(lengths, default=0) == pytest.approx(row.longest_critical, abs=1e-4)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"surges": [{"start": 100, "end": 300, "factor": 20, "areas": ["a0"]}]}, "times as fast"),
        ({"faults": [{"at": 100, "kind": "stops", "robot": "robot_1"}]}, "robot_1 fell silent"),
        (
            {"robots": {"count": 1, "battery": {"drain": 0.4, "charge_rate": 0.05}}},
            "trips to charge",
        ),
    ],
)
def test_a_spell_is_given_its_cause(tmp_path, keys, cause):
    spells = spell_rows(history_of(make_site([(20, 0), (-20, 0)], duration=900, **keys), tmp_path))
    assert cause in spells[0].why


def test_replayed_robots_keep_out_of_walls(office):
    grid, history = read_map(ROOT / "maps/office.yaml"), read_history(office[0])
    times = np.arange(0, 2100, 0.5)
    for robot in history.robots:
        x, y = (np.interp(times, *line.corners()) for line in (robot.x, robot.y))
        rows, columns = (
            (v - o) // grid.resolution for v, o in ((y, grid.origin.y), (x, grid.origin.x))
        )
        assert (grid.cells[rows.astype(int), columns.astype(int)] != 0).mean() < 0.005
        assert np.hypot(np.diff(x), np.diff(y)).max() < 1


def test_a_line_stays_close_to_its_samples_with_fewer_points():
    chance, line = random.Random(1), Line(0.5)
    values = np.cumsum([chance.gauss(0, 0.2) for _ in range(2000)])
    for time, value in enumerate(values):
        line.add(time, value)
    assert len(line.corners()[0]) < 400
    assert np.abs(np.interp(range(2000), *line.corners()) - values).max() <= 0.5 + 1e-9


def test_names_stay_text_in_spreadsheets(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-1 floor", "007", "1.10", "病房", "lobby 2"]
    history_of(make_site([(5, i, {"name": name}) for i, name in enumerate(names)]), tmp_path)

    def column(file, name):
        return [row[name] for row in csv.DictReader((tmp_path / file).open(encoding="utf-8-sig"))]

    assert column("area_results.csv", "area") == [f"'{name}" for name in names[:5]] + names[5:]
    assert set(column("visits.csv", "target")) == {"'=1+1", "'@SUM(A1)", *names[2:], "station"}


@pytest.mark.slow
def test_report_compares_runs_and_animates_them(tmp_path):
    for robots in (1, 2):
        (tmp_path / f"r{robots}").mkdir()
        history_of(
            make_site([(20, 0), (0, 9)], robots=robots, duration=200), tmp_path / f"r{robots}"
        )
    done = mr_star("report", "r1", "r2/bag", "--gif", "--json", cwd=tmp_path)
    assert [run["run"] for run in json.loads(done.stdout)["runs"]] == ["r1", "r2/bag"]
    rows = csv.DictReader((tmp_path / "comparison-report/area_results.csv").open())
    assert [row["run"] for row in rows] == ["r1", "r1", "r2", "r2"]
    with Image.open(tmp_path / "comparison-report/replay.gif") as gif:
        assert gif.n_frames > 100
    refused = mr_star("report", "r1", "--out", "r2", cwd=tmp_path)
    assert (refused.returncode, "holds another run" in refused.stderr) == (2, True)


@pytest.mark.slow
def test_what_if_repeats_a_run_or_changes_its_fleet(office):
    folder, result = office
    assert json.loads(mr_star("simulate", folder, "--json").stdout) == result.summary()
    fewer = mr_star("simulate", folder / "bag", "--robots", 3, "--policy", "cyclic", "--json")
    assert json.loads(fewer.stdout)["time_critical"] > result.time_critical
    refused = mr_star("simulate", folder / "bag", "--out", folder, "--force")
    assert (refused.returncode, (folder / "bag").exists()) == (2, True)


def test_what_if_goes_by_the_recorded_rates_and_not_the_planned_ones(tmp_path):
    from mr_star.maps.site import build_site

    points, surge = [(20, 0), (0, 30)], {"start": 200, "end": 500, "factor": 4, "areas": ["a1"]}
    real = make_site(points, 0.003, surges=[surge])
    planned = Run(0, 0, 2100, 0, make_site(points).scenario)
    files = RunFolder(tmp_path, planned, None)
    for event in (planned, *list(run_scenario(real, 0))[1:-1]):
        files.add(event)
    files.close()
    scenario, grid, _ = recorded_site(tmp_path)
    again = simulate_site(build_site(scenario, grid), 0, None)
    assert again.mean_loss == pytest.approx(simulate_site(real, 0, None).mean_loss)
