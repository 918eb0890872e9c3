import csv
import os

import pytest
from PIL import Image
from support import ROOT, TWO_ROOMS, mr_star, write_map, write_scenario

from mr_star import InputError
from mr_star.experiments.bench import narrowed, run_suite
from mr_star.experiments.suites import make_suite

pytestmark = pytest.mark.slow

SMALL = ["--case", "4x24", "--policy", "h-bfvg", "--policy", "global-greedy", "--trials", 4]


def bench(*words, out):
    done = mr_star("bench", *words, "--out", out, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(
    ("words", "count", "figures"),
    [
        (["table1", "--case", "4x24"], 2 * 6, ["loss", "routes"]),
        (["ablation", "--case", "surge"], 2 * 8, ["loss", "routes", "gain"]),
        (["maps", "MAP", "--case", "0.3"], 4, ["loss", "routes", "levels"]),
        (["scenarios", "SCENARIO"], 11, ["loss", "routes", "levels"]),
        (["lookahead", "--case", "4x24", "--duration", 600], 4, ["loss", "routes"]),
    ],
)
def test_each_suite_writes_trials_a_table_and_figures(tmp_path, words, count, figures):
    files = {
        "MAP": write_map(tmp_path, TWO_ROOMS, 3),
        "SCENARIO": write_scenario(tmp_path, [(50, 0), (0, 90)]),
    }
    done = bench(
        *(files.get(word, word) for word in words), "--trials", 2, "--jobs", 1, out=tmp_path
    )
    assert len(rows(tmp_path / "trials.csv")) == 2 * count
    assert "## Improvement in time_critical" in done.stdout
    assert (tmp_path / "results.md").read_text().startswith(done.stdout.rstrip())
    assert all(Image.open(tmp_path / f"{name}.png").width > 500 for name in figures)


def test_scaling_measures_each_component(tmp_path):
    bench("scaling", "--case", "4x24", "--trials", 1, out=tmp_path)
    measured = rows(tmp_path / "scaling.csv")
    assert len(measured) == 8
    assert all(float(row["ms"]) > 0 and float(row["process_mib"]) > 0 for row in measured)
    assert Image.open(tmp_path / "scaling.png").width > 500
    assert mr_star("bench", "scaling", "--out", tmp_path).returncode == 2


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    bench("table1", *SMALL, "--jobs", 1, out=folder)
    return (folder / "trials.csv").read_text()


def test_the_number_of_workers_changes_nothing(serial, tmp_path):
    bench("table1", *SMALL, "--jobs", 2, out=tmp_path)
    assert (tmp_path / "trials.csv").read_text() == serial


def test_a_dask_cluster_gives_the_same_numbers(serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **settings) as cluster,
        cluster.get_client() as client,
    ):
        with distributed.get_task_stream(client) as stream:
            bench("table1", *SMALL, "--scheduler", cluster.scheduler_address, out=tmp_path)
        assert stream.data
    assert (tmp_path / "trials.csv").read_text() == serial


def run(folder, policies=("h-bfvg", "global-greedy"), suite=None, force=False, stop_at=None):
    progress = []

    def on_progress(done, total):
        progress.append(done)
        if done == stop_at:
            raise KeyboardInterrupt

    suite = suite or narrowed(make_suite("table1", []), ["4x24"], policies, 4)
    run_suite(suite, folder, jobs=1, scheduler=None, force=force, on_progress=on_progress)
    return progress


def test_an_interrupted_suite_resumes_even_from_half_a_line(serial, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, stop_at=5)
    table = tmp_path / "trials.csv"
    os.truncate(table, table.stat().st_size - 9)
    assert run(tmp_path) == [4, 5, 6, 7, 8]
    assert table.read_text() == serial
    assert run(tmp_path) == [8]


def test_a_policy_can_be_added_to_finished_results(tmp_path):
    run(tmp_path, ["h-bfvg"])
    run(tmp_path, ["cyclic"])
    assert {row["policy"] for row in rows(tmp_path / "trials.csv")} == {"h-bfvg", "cyclic"}


def test_results_of_a_changed_scenario_are_never_mixed(tmp_path):
    def suite(rate):
        return narrowed(
            make_suite("scenarios", [write_scenario(tmp_path, rate=rate)]), [], ["h-bfvg"], 1
        )

    run(tmp_path, suite=suite(0.001))
    before = (tmp_path / "trials.csv").read_text()
    with pytest.raises(InputError, match="case 'site' has changed"):
        run(tmp_path, suite=suite(0.002))
    assert (tmp_path / "trials.csv").read_text() == before
    assert run(tmp_path, suite=suite(0.002), force=True) == [0, 1]


def test_a_users_policy_runs_in_worker_processes(tmp_path):
    mine = "examples.nearest_urgent:NearestUrgent"
    done = bench(
        "table1",
        "--case",
        "4x24 correlated",
        "--policy",
        mine,
        "--policy",
        "h-bfvg",
        "--trials",
        2,
        out=tmp_path,
    )
    assert f"{mine} over each policy" in done.stdout


@pytest.mark.parametrize(
    ("cases", "policies", "words"),
    [
        (["5x5"], [], "matches none of"),
        ([], ["x"], "unknown policy"),
        ([], ["h-bfvg-cm+x"], "unknown repair"),
    ],
)
def test_bad_choices_are_refused(cases, policies, words):
    with pytest.raises(InputError, match=words):
        narrowed(make_suite("table1", []), cases, policies, None)
