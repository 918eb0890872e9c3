"""A bag keeps every floor's map and mask, and draws the floors side by side."""

import math
import shutil
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from recording.bags import fleet_messages, write_bag
from rosbags.highlevel import AnyReader
from support import TWO_ROOMS, make_site, write_map
from two_floors import CY, LIFT, THEATRE, UPSTAIRS, building, events_of, record

from mr_star.api import simulate_site
from mr_star.drawing.layout import FloorLayout
from mr_star.experiments.what_if import recorded_site
from mr_star.maps.site import build_site
from mr_star.model.events import AreaLevels
from mr_star.model.types import Point
from mr_star.recording.reader import Recording
from mr_star.report.files import write_report
from mr_star.report.run_history import read_history
from mr_star.report.run_recorder import RunRecorder

GRID = "nav_msgs/msg/OccupancyGrid"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return building(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    return record(site, tmp_path_factory.mktemp("run"), events_of(site))


def assert_same(grids, expected):
    for grid, original in zip(grids, expected, strict=True):
        assert (grid.origin, grid.resolution) == (original.origin, original.resolution)
        assert np.array_equal(grid.cells, original.cells)
        assert np.array_equal(grid.keepout, original.keepout)


def maps_in(folder):
    with AnyReader([folder / "bag"]) as bag:
        return {c.topic: bytes(data) for c, _, data in bag.messages() if c.msgtype == GRID}


def decoded(folder, topic):
    with AnyReader([folder / "bag"]) as bag:
        messages = bag.messages(bag.topics[topic].connections)
        return [(time / 1e9, bag.deserialize(data, c.msgtype)) for c, time, data in messages]


def test_each_floors_map_and_mask_come_back(site, folder):
    assert_same(Recording(folder).grids, site.grids)
    assert Recording(folder).grids[0].keepout.sum() == 400
    names = ("map_1", "keepout_1", "map_2", "overview")
    assert set(maps_in(folder)) == {f"/floors/{name}" for name in names}


def test_one_floor_keeps_its_plain_map_beside_its_mask(tmp_path):
    (tmp_path / "mask").mkdir()
    mask = write_map(tmp_path / "mask", "#", origin=(16, 1))
    keys = {"map": str(write_map(tmp_path, TWO_ROOMS)), "keepout": str(mask), "duration": 60}
    site = make_site([(17, 4)], station={"x": 2, "y": 2}, **keys)
    simulate_site(site, 0, tmp_path)
    assert set(maps_in(tmp_path)) == {"/map", "/floors/keepout_1", "/floors/overview"}
    assert np.array_equal(decoded(tmp_path, "/map")[0][1].data, site.grids[0].cells.ravel())
    assert_same(Recording(tmp_path).grids, site.grids)


def test_a_resumed_recorder_keeps_the_maps(site, tmp_path):
    events = events_of(site)
    killed = RunRecorder(tmp_path, events[0], site.grids)
    for event in events[:10]:
        killed.add(event)
    killed.flush()
    killed.abandon()
    resumed = RunRecorder.resumed(tmp_path)
    for event in events[10:]:
        resumed.add(event)
    assert resumed.close().complete
    assert_same(Recording(tmp_path).grids, site.grids)
    assert len(maps_in(tmp_path)) == 4


def test_a_foreign_bag_without_the_floors_maps_is_reported(folder, tmp_path, caplog):
    """A robot's own `map` shows whichever floor it was on, so it is not used."""
    robots_map = ("/cy/map", GRID, 0, maps_in(folder)["/floors/map_2"])
    bag = write_bag(tmp_path / "foreign", [robots_map, *fleet_messages(folder)])
    history = read_history(bag)
    write_report([history], tmp_path)
    assert (history.layout.grids, history.warnings) == ((None, None), [])
    assert recorded_site(bag)[1] == (None, None)
    assert f"floor '{UPSTAIRS}' is taken to be an open plane" in caplog.text


def test_maps_are_found_in_a_namespace_and_a_broken_one_is_left_out(site, folder, tmp_path):
    maps = maps_in(folder)
    maps["/floors/map_2"] = maps["/floors/map_2"][:200]
    messages = [*((topic, GRID, 0, data) for topic, data in maps.items()), *fleet_messages(folder)]
    recording = Recording(write_bag(tmp_path / "bag", [(f"/a{t}", *m) for t, *m in messages]))
    assert_same(recording.grids[:1], site.grids[:1])
    assert recording.grids[1] is None
    assert ["its map of floor 2 cannot be used" in text for text in recording.warnings] == [True]


def test_markers_and_poses_are_drawn_on_their_floors(site, folder):
    layout = FloorLayout(site.scenario, site.grids)
    ((_, labels),) = decoded(folder, "/labels")
    assert {m.text for m in labels.markers} >= {"0 ground", UPSTAIRS, LIFT, "bay", "spare", "ward"}
    drawings = decoded(folder, "/markers")
    last = {m.ns: m for m in drawings[-1][1].markers}
    upstairs = layout.at(Point(102, 52), 1)
    pose = decoded(folder, "/poses/cy")[-1][1].pose.position
    assert (
        (pose.x, pose.y) == (last["robots"].points[CY].x, last["robots"].points[CY].y) == upstairs
    )
    assert len(last["lifts"].points) == 2
    ends = [(point.x, point.y) for point in last["jurisdictions"].points]
    assert max(map(math.dist, ends[::2], ends[1::2])) < 16
    queueing = next(drawing for time, drawing in drawings if 300 <= time < 500)
    texts = [m for m in queueing.markers if m.ns == "robots/labels"]
    assert [m.text.split("\n")[::2] for m in texts] == [
        ["ada (uv)", "charging"],
        ["bob (uv)", "queueing"],
        ["cy (mop)", "queueing"],
    ]
    assert np.diff([m.pose.position.y for m in texts]) == pytest.approx([-2.4, -2.4])


def test_a_rerun_needs_no_files_and_gives_the_same_result(tmp_path):
    (tmp_path / "site").mkdir()
    site = building(tmp_path / "site")
    result = simulate_site(site, 3, tmp_path)
    shutil.rmtree(tmp_path / "site")
    scenario, grids, seed = recorded_site(tmp_path)
    assert_same(grids, site.grids)
    again = simulate_site(build_site(scenario, grids), seed, None)
    assert again.summary() == pytest.approx(result.summary())


@pytest.mark.parametrize("late", [0, 2000])
def test_a_real_fleets_rerun_starts_at_the_same_time_on_the_wall(tmp_path, late):
    """The run begins in the second of the two hours from 01:00, as New York's clocks go back."""
    site = building(tmp_path, timezone="America/New_York")
    site = site.viewed_as(replace(site.scenario, timezone=None))
    unix = datetime(2026, 11, 1, 6, 10, tzinfo=timezone.utc).timestamp()
    run, *events, _ = events_of(site)
    run = replace(run, unix_start=unix, timezone="America/New_York")
    events = [e for e in events if e.time >= late or not isinstance(e, AreaLevels)]
    scenario = recorded_site(record(site, tmp_path / "run", [run, *events]))[0]
    assert (scenario.start.timestamp(), scenario.timezone) == (unix + late, "America/New_York")
    assert scenario.timetable().earliest_start(THEATRE, 0, 1) == 6600 - late
