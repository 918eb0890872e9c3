import json
import random

import numpy as np
import pytest
import yaml
from PIL import Image
from support import write_map

from mr_star import InputError
from mr_star.maps.map_file import read_map


def read(folder, image, **keys):
    usual = {"resolution": 0.1, "origin": [0, 0, 0], "negate": 0}
    keys = {"image": str(image), **usual, "occupied_thresh": 0.65, "free_thresh": 0.196, **keys}
    (folder / "m.yaml").write_text(yaml.safe_dump(keys))
    return read_map(folder / "m.yaml")


def strip(folder, pixels, dtype=np.uint8):
    Image.fromarray(np.array([pixels], dtype)).save(folder / "strip.png")
    return folder / "strip.png"


def test_cells_equal_those_of_nav2(shared, tmp_path):
    folder = shared / "data/maps/nav2_testmap"
    expected = json.loads((folder / "expected.json").read_text())
    assert read_map(folder / "testmap.yaml").cells.ravel().tolist() == expected["data"]
    for image in expected["images"]:
        assert read(tmp_path, folder / image).cells.ravel().tolist() == expected["data"]


def test_negated_cells_and_all_greys_equal_those_of_ros_1(shared, tmp_path):
    folder = shared / "data/maps/ros1_negate"
    expected = json.loads((folder / "expected.json").read_text())
    assert read_map(folder / "testmap2.yaml").cells.ravel().tolist() == expected["testmap2"]["data"]
    cells = read(tmp_path, folder / "spectrum.png", free_thresh=0.1).cells
    counts = {
        "occupied": (cells == 100).sum(),
        "free": (cells == 0).sum(),
        "unknown": (cells < 0).sum(),
    }
    assert counts == expected["spectrum"]["trinary"]
    # Nav2 rounds the grey next to each threshold to 0 or 100, where ROS 1 kept it between.
    scaled = read(tmp_path, folder / "spectrum.png", free_thresh=0.1, mode="scale").cells
    assert (scaled[cells >= 0] == cells[cells >= 0]).all()
    assert ((scaled >= 0) & (cells < 0)).sum() == expected["spectrum"]["scale"]["between"]


def test_every_public_map_loads(shared):
    paths = [*shared.glob("data/maps/**/*.yaml"), *shared.glob("data/paper/param/*.yaml")]
    assert len(paths) > 15
    for path in paths:
        cells = read_map(path).cells
        assert -1 <= cells.min() <= cells.max() <= 100


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({}, [100, 100, -1, -1, 0]),
        ({"negate": True}, [0, -1, -1, 100, 100]),
        ({"mode": "RAW"}, [0, 60, -1, -1, -1]),
        ({"mode": "scale", "occupied_thresh": 1, "free_thresh": 0}, [100, 76, 50, 20, 0]),
        ({"occupied_thresh": 1, "free_thresh": 0}, [100, -1, -1, -1, 0]),
    ],
)
def test_modes(tmp_path, keys, cells):
    assert read(tmp_path, strip(tmp_path, [0, 60, 128, 205, 255]), **keys).cells.tolist() == [cells]


def test_transparent_is_unknown_and_16_bits_are_scaled(tmp_path):
    assert read(tmp_path, strip(tmp_path, [(255, 255), (255, 254)])).cells.tolist() == [[0, -1]]
    deep = strip(tmp_path, [1000, 32768, 65535], np.uint16)
    assert read(tmp_path, deep).cells.tolist() == [[100, -1, 0]]


@pytest.mark.parametrize(
    ("keys", "warning", "grey"),
    [
        ({"free_thresh": 0.25}, "unexplored space (205) is free", 0),
        ({"free_thresh": 0.65, "occupied_thresh": 0.196}, "look swapped", 0),
        ({"origin": [0, 0, 3.14]}, "yaw (3.14) is ignored", -1),
    ],
)
def test_it_follows_nav2_and_warns(tmp_path, caplog, keys, warning, grey):
    assert read(tmp_path, strip(tmp_path, [205]), **keys).cells[0, 0] == grey
    assert warning in caplog.text


def test_a_missing_or_broken_image_is_named(tmp_path):
    path = write_map(tmp_path, "..")
    (tmp_path / "map.png").write_text("not a picture")
    with pytest.raises(InputError, match=r"map\.png cannot be read as an image"):
        read_map(path)
    (tmp_path / "map.png").unlink()
    with pytest.raises(InputError, match=r"map\.yaml:1: image: there is no file .*map\.png"):
        read_map(path)


ROOM = "###### #....# #....# ######"


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("0, 0, 0]", "0, 0, -nan]", "taken as 0"),
        ("map.png", "/home/somebody/maps/map.png", "Nav2 will not find"),
        ("map.png", "C:\\Users\\me\\MAP.PNG", "Nav2 will not find"),
        ("\n", "\r\n", ""),
        ("image", "\ufeffimage", ""),
    ],
)
def test_a_map_from_another_machine_reads_the_same(tmp_path, caplog, old, new, warning):
    path = write_map(tmp_path, ROOM)
    clean = read_map(path)
    path.write_bytes(path.read_text().replace(old, new).encode())
    assert (read_map(path).cells == clean.cells).all()
    assert warning in caplog.text


def test_an_image_stands_for_the_yaml_that_names_it(tmp_path):
    path = write_map(tmp_path, ROOM)
    assert (read_map(tmp_path / "map.png").cells == read_map(path).cells).all()
    path.unlink()
    with pytest.raises(InputError, match="give the map's YAML file"):
        read_map(tmp_path / "map.png")


def test_jpeg_and_16_bit_images_read_the_same(tmp_path, caplog):
    clean = read_map(write_map(tmp_path, ROOM)).cells
    with Image.open(tmp_path / "map.png") as image:
        image.save(tmp_path / "map.jpg", quality=90)
        deep = np.asarray(image).astype(">u2") * 257
    (tmp_path / "map.pgm").write_bytes(b"P5 60 40 65535 " + deep.astype(">u2").tobytes())
    for name in ("map.jpg", "map.pgm"):
        assert (read(tmp_path, name).cells == clean).all()
    assert "is a JPEG" in caplog.text


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"occupied_thresh": 65, "free_thresh": 19.6}, "not percent"),
        ({"mode": "raw"}, "was trinary meant"),
        ({"negate": 1}, "was negate: 0 meant"),
    ],
)
def test_settings_that_were_likely_not_meant_get_a_warning(tmp_path, caplog, keys, warning):
    read(tmp_path, strip(tmp_path, [0, 205, 254, 254, 254, 254]), **keys)
    assert warning in caplog.text


def test_a_huge_image_is_refused_unread_and_postscript_is_not_run(tmp_path):
    (tmp_path / "huge.pgm").write_bytes(b"P5 12000 12000 255 ")
    with pytest.raises(InputError, match="limit of 100,000,000 pixels"):
        read(tmp_path, "huge.pgm")
    Image.new("L", (4, 4)).save(tmp_path / "map.png", "EPS")
    with pytest.raises(InputError, match="cannot be read as an image"):
        read(tmp_path, "map.png")


@pytest.mark.parametrize("kind", ["yaml", "PNG", "PPM", "BMP", "JPEG"])
def test_mangled_maps_give_a_grid_or_a_message(tmp_path, kind):
    path, outcomes = write_map(tmp_path, ROOM, cells=3), set()
    target = path if kind == "yaml" else tmp_path / "map.png"
    if kind != "yaml":
        Image.open(target).copy().save(target, kind)
    clean = target.read_bytes()
    for seed in range(200):
        chance, data = random.Random(seed), bytearray(clean)
        at = chance.randrange(min(len(data), chance.choice((30, 1000))))
        data[at : at + chance.choice((0, 1, 1, 40))] = chance.choice((b"9", chance.randbytes(1)))
        target.write_bytes(data)
        try:
            outcomes.add(read_map(path).cells.ndim)
        except InputError:
            outcomes.add("message")
    assert outcomes == {2, "message"}
