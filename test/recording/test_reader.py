"""Bags as `ros2 bag record` and power cuts leave them. Other libraries write them here."""

import json
import random
import shutil
import sqlite3
import tracemalloc
from dataclasses import replace

import pytest
import yaml
from mcap.writer import CompressionType
from recording.bags import SITE, write_bag, write_mcap
from rosbags.highlevel import AnyReader
from rosbags.rosbag2 import CompressionMode, StoragePlugin
from support import mr_star

from mr_star import InputError
from mr_star.api import simulate_site
from mr_star.model.events import Run, Visit
from mr_star.model.levels import LevelModel
from mr_star.recording.hindsight import in_hindsight
from mr_star.report.run_history import read_history
from mr_star.report.run_recorder import RunRecorder
from mr_star.sim.simulator import run_scenario


def test_a_bag_gives_its_runs_summary_to_the_digit(office):
    assert read_history(office[0]).result == office[1]


def test_recording_a_simulation_changes_no_metric(small):
    assert small.result == simulate_site(SITE, 0, None)


@pytest.mark.parametrize("storage", list(StoragePlugin))
@pytest.mark.parametrize("mode", [None, CompressionMode.FILE, CompressionMode.MESSAGE])
def test_each_storage_and_compression(small, tmp_path, storage, mode):
    history = read_history(write_bag(tmp_path / "b", small.messages, storage, mode))
    assert (history.result, history.warnings) == (small.result, [])


@pytest.mark.parametrize(
    "options", [{"compression": kind} for kind in CompressionType] + [{"use_chunking": False}]
)
def test_a_namespace_wall_time_and_other_topics_change_nothing(small, tmp_path, options):
    mixed = []
    for topic, kind, time, data in small.messages:
        mixed.append((f"/site{topic}", kind, time + 1_800_000_000 * 10**9, data))
        mixed.append(("/areas", "other_msgs/msg/Thing", time, b"\0\1\0\0"))
    assert read_history(write_mcap(tmp_path / "b.mcap", mixed, **options)).result == small.result


def test_a_split_bag_is_read_in_order_without_its_metadata(small, tmp_path):
    share = len(small.messages) // 11 + 1
    for part in range(11):
        write_mcap(tmp_path / f"b_{part}.mcap", small.messages[part * share : (part + 1) * share])
    history = read_history(tmp_path)
    assert history.result == small.result
    assert "metadata.yaml: is missing" in history.warnings[0]


def test_a_recording_that_starts_mid_run_covers_what_follows(small, tmp_path):
    latched = [m for m in small.messages if m[2] == 0 and m[0] in ("/run", "/assignments")]
    history = read_history(
        write_bag(tmp_path / "b", latched + [m for m in small.messages if m[2] > 450e9])
    )
    assert history.result.duration == pytest.approx(440, abs=10)
    assert history.result.mean_loss == pytest.approx(small.result.mean_loss, rel=0.2)
    assert not history.result.complete
    assert "into the run" in history.warnings[0]
    assert {owner.values[0] for owner in history.owners} == {0, 1}


def test_duplicates_and_nonsense_change_nothing(small, tmp_path):
    messages = list(small.messages)
    areas = next(m for m in messages if m[0] == "/areas")
    absurd = areas[3][:4] + (800).to_bytes(4, "little") + areas[3][8:]
    messages[50:50] = [(*areas[:3], absurd), (*areas[:3], areas[3][:30])]
    messages += [m for m in messages if m[0] in ("/visits", "/run")]
    history = read_history(write_bag(tmp_path / "b", messages))
    assert history.result == small.result
    assert "1 messages cannot be used" in history.warnings[0]


def test_our_bag_cut_at_70_percent_gives_about_that_much(office, tmp_path):
    shutil.copytree(office[0] / "bag", tmp_path / "b")
    data = (tmp_path / "b/bag.mcap").read_bytes()
    (tmp_path / "b/bag.mcap").write_bytes(data[: len(data) * 7 // 10])
    history = read_history(tmp_path / "b")
    assert history.result.duration == pytest.approx(0.7 * 2100, abs=0.05 * 2100)
    assert not history.result.complete
    assert "is cut off" in history.warnings[0]


@pytest.mark.parametrize("page_size", [4096, 512])
def test_a_cut_database_gives_the_rows_before_the_cut(small, tmp_path, page_size):
    database = sqlite3.connect(path := tmp_path / "b.db3")
    database.executescript(
        f"PRAGMA page_size = {page_size}; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type);"
        "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INT, timestamp INT, data BLOB)"
    )
    topics = list(dict.fromkeys(m[:2] for m in small.messages))
    database.executemany("INSERT INTO topics VALUES (NULL, ?, ?)", topics)
    rows = ((topics.index(m[:2]) + 1, *m[2:]) for m in small.messages)
    database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
    database.commit()
    database.close()
    data = path.read_bytes()
    slack = 0.03 + 4 * page_size / len(data)  # the first pages hold no message
    for share in (0.1, 0.3, 0.7):
        path.write_bytes(data[: int(len(data) * share)])
        history = read_history(path)
        assert history.result.duration / 900 == pytest.approx(share, abs=slack)
        assert "is cut off" in history.warnings[0]


def test_memory_does_not_grow_with_other_topics(small, tmp_path):
    peaks = []
    for pictures in (10, 200):
        noise = [("/camera", "sensor_msgs/msg/Image", 0, bytes(500_000))] * pictures
        path = write_mcap(tmp_path / f"{pictures}.mcap", noise + small.messages)
        tracemalloc.start()
        read_history(path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 1e6


def test_other_peoples_bags_get_a_list_of_what_they_have_and_lack(shared, tmp_path):
    for folder in (shared / "data/bags").iterdir():
        listed = yaml.safe_load((folder / "metadata.yaml").read_text())
        topic = listed["rosbag2_bagfile_information"]["topics_with_message_count"][-1]
        done = mr_star("report", folder, cwd=tmp_path)
        assert done.returncode == 2
        assert topic["topic_metadata"]["name"] in done.stderr
        assert "It needs messages on: /run" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_restoration_reported_late_counts_from_when_it_was_done():
    told, true = LevelModel(SITE.scenario), LevelModel(SITE.scenario)
    published = [told.sample(time) for time in (0, 50, 100)]
    published += [told.restore(0, 70), told.sample(150)]
    true.restore(0, 70)
    corrected = list(in_hindsight(published, [(70, 0)]))
    assert [state.time for state in corrected] == [0, 50, 70, 100, 100, 150]
    for state in corrected[2:]:
        assert state.levels == pytest.approx(true.areas.at(state.time))


def test_a_killed_recorder_loses_only_what_it_had_not_flushed_and_can_go_on(small, tmp_path):
    events = list(run_scenario(SITE, 0))
    half = len(events) // 2
    (tmp_path / "killed").mkdir()
    recorder = RunRecorder(tmp_path / "killed", events[0], None)
    for event in events[:half]:
        recorder.add(event)
    recorder.flush()
    shutil.copytree(tmp_path / "killed", tmp_path / "run")
    recorder.close()
    assert read_history(tmp_path / "run").end == pytest.approx(events[half - 1].time)

    resumed = RunRecorder.resumed(tmp_path / "run")
    again = [event for event in events[:half] if isinstance(event, Visit | Run)]
    for event in again + events[half:]:
        resumed.add(event)
    assert resumed.close() == small.result
    visits = (tmp_path / "run/visits.csv").read_text().count("\n") - 1
    with AnyReader([tmp_path / "run/bag"]) as bag:
        assert (
            bag.topics["/visits"].msgcount
            == visits
            == small.result.restorations + small.result.charges
        )


def test_the_metadata_has_what_rosbag2_reads(office):
    bag = yaml.safe_load((office[0] / "bag/metadata.yaml").read_text())[
        "rosbag2_bagfile_information"
    ]
    assert (bag["version"], bag["storage_identifier"]) == (8, "mcap")
    assert bag["duration"]["nanoseconds"] == bag["files"][0]["duration"]["nanoseconds"] == 2100e9
    for topic in bag["topics_with_message_count"]:
        (qos,) = yaml.safe_load(topic["topic_metadata"]["offered_qos_profiles"])
        assert (qos["history"], qos["reliability"], qos["durability"], len(qos)) == (1, 1, 1, 9)
        assert topic["topic_metadata"]["type_description_hash"].startswith("RIHS01_")


@pytest.mark.parametrize("storage", ["mcap", "db3"])
def test_mangled_bags_give_a_report_or_a_message(small, tmp_path, storage):
    from mr_star.report.files import write_report

    few = small.messages[:150]
    whole = (
        write_mcap(tmp_path / "b.mcap", few, use_chunking=False)
        if storage == "mcap"
        else next(write_bag(tmp_path / "b", few).glob("*.db3"))
    )
    data, outcomes = whole.read_bytes(), set()
    for seed in range(60):
        chance, mangled = random.Random(seed), bytearray(data)
        for _ in range(chance.choice((1, 5, 50))):
            at = chance.randrange(len(mangled))
            mangled[at : at + 1] = chance.randbytes(chance.choice((1, 1, 1, 1, 1, 0)))
        whole.write_bytes(mangled[: chance.choice((None, None, chance.randrange(len(data))))])
        try:
            write_report([read_history(whole)], tmp_path)
            outcomes.add("report")
        except InputError:
            outcomes.add("message")
    assert outcomes == {"report", "message"}


def test_a_bag_cannot_name_code_to_run(tmp_path):
    planner = replace(SITE.scenario.planner, policy="trap:Policy")
    (tmp_path / "trap.py").write_text("open('sprung', 'w')")
    (tmp_path / "run").mkdir()
    events = list(run_scenario(SITE, 0))[1:200]
    run = Run(0, 0, 900, 0, replace(SITE.scenario, planner=planner))
    recorder = RunRecorder(tmp_path / "run", run, None)
    for event in (run, *events):
        recorder.add(event)
    recorder.close()
    refused = mr_star("simulate", "run", cwd=tmp_path)
    assert (refused.returncode, "unknown policy" in refused.stderr) == (2, True)
    assert json.loads(mr_star("report", "run", "--json", cwd=tmp_path).stdout)["seed"] == 0
    assert not (tmp_path / "sprung").exists()
