"""Messages, bags, metrics and pictures of a site with two chargers and two types of robot."""

import csv

import pytest
from PIL import Image
from rosbags.highlevel import AnyReader
from support import make_site

from mr_star.api import simulate_site
from mr_star.drawing import palette
from mr_star.drawing.layout import FloorLayout
from mr_star.maps.site import build_site
from mr_star.model.events import RobotStatus
from mr_star.model.types import Point
from mr_star.recording.reader import Recording
from mr_star.report import animation, site_picture
from mr_star.report.run_history import read_history
from mr_star.report.tables import spell_rows

CHARGERS = {"west_bay": Point(0.0, 0.0), "east_bay": Point(80.0, 10.0)}


def two_of_each():
    battery = {"drain": 0.4, "charge_rate": 0.4}
    robots = [
        {"type": "robot", "count": 1, "battery": battery},
        {"type": "big", "names": ["big"], "radius": 0.9, "battery": {**battery, "reserve": 35}},
    ]
    chargers = [{"name": name, **point._asdict()} for name, point in CHARGERS.items()]
    points = [(8, 5), (10, -6), (66, 2), (62, 16)]
    return make_site(points, 0.004, robots, chargers=chargers, duration=900).scenario


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    simulate_site(build_site(two_of_each()), 0, folder)
    return folder


def test_a_visit_to_either_charger_is_a_charge(folder):
    rows = list(csv.DictReader((folder / "visits.csv").read_text().splitlines()))
    charges = [row["target"] for row in rows if row["target"] in CHARGERS]
    history = read_history(folder)
    assert (set(charges), {row["robot"] for row in rows}) == (set(CHARGERS), {"robot_1", "big"})
    assert history.result.charges == len(charges)
    assert history.result.restorations == sum(history.restorations) == len(rows) - len(charges)
    assert history.result == simulate_site(build_site(two_of_each()), 0, None)
    assert history.warnings == []


def test_a_status_says_whether_its_place_is_a_charger(folder):
    names = two_of_each().place_table.names
    statuses = [event for event in Recording(folder).events() if isinstance(event, RobotStatus)]
    assert {names[status.place] for status in statuses if status.at_charger} == set(CHARGERS)
    assert not {names[status.place] for status in statuses if not status.at_charger} & {*CHARGERS}


def test_trips_to_either_charger_explain_spells(folder):
    spells = spell_rows(read_history(folder))
    assert {"a0", "a2"} <= {spell.area for spell in spells if "trips to charge" in spell.why}


def test_the_markers_show_every_charger_and_robot(folder):
    with AnyReader([folder / "bag"]) as bag:
        *_, (connection, _, data) = bag.messages(bag.topics["/markers"].connections)
        markers = {m.ns: m for m in bag.deserialize(data, connection.msgtype).markers}
        assert bag.topics["/poses/big"].msgcount
    assert [(point.x, point.y) for point in markers["station"].points] == [*CHARGERS.values()]
    assert len(markers["station"].colors) == len(markers["robots"].points) == 2
    assert markers["robots"].scale.x == 1.8


def test_the_site_picture_shows_every_charger(monkeypatch, tmp_path):
    figures = []
    monkeypatch.setattr(site_picture, "save_figure", lambda figure, _: figures.append(figure))
    site_picture.draw_site(two_of_each(), None, tmp_path / "site.png", homes=[(0, 1), (2, 3)])
    (plot,) = figures[0].axes
    (line,) = (line for line in plot.lines if line.get_label() == "charger")
    assert list(zip(*line.get_data(), strict=True)) == [*CHARGERS.values()]
    assert {text.get_text() for text in plot.texts} >= set(CHARGERS)
    assert plot.get_xlim()[1] > CHARGERS["east_bay"].x


def test_the_animation_shows_every_charger(folder, monkeypatch, tmp_path):
    monkeypatch.setattr(animation, "_FRAMES", 10)
    animation.write_gif([read_history(folder)], tmp_path / "replay.gif")
    view, seen = FloorLayout(two_of_each()).view, set()
    with Image.open(tmp_path / "replay.gif") as gif:
        scale = gif.width / view.width
        for frame in range(gif.n_frames):  # a robot or its trail can hide a charger
            gif.seek(frame)
            for name, (x, y) in CHARGERS.items():
                pixel = int((x - view.x) * scale), int((view.y + view.height - y) * scale) - 3
                seen.add((name, gif.convert("RGB").getpixel(pixel)))
    assert seen >= {(name, palette.rgb(palette.INK)) for name in CHARGERS}


def test_the_replay_shows_and_names_every_charger(browser, folder):
    browser.open(folder / "report.html")
    titles = "[...document.querySelectorAll('{} title')].map(e => e.textContent)"
    assert browser.value(titles.format(".charger")) == list(CHARGERS)
    rows = csv.DictReader((folder / "visits.csv").read_text().splitlines())
    charge = next(row for row in rows if row["target"] == "east_bay")
    browser.value(f"seek({float(charge['done']) - 1})")
    robots = browser.value(titles.format(".robot"))
    assert any(title.startswith(f"{charge['robot']}: charging (east_bay)") for title in robots)
    assert browser.value("DATA.runs[0].reserves") == [20, 35]
    assert browser.complaints() == []
