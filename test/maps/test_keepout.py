"""Keep-out masks, as Nav2's filter reads them."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import make_site, write_map

from mr_star import InputError
from mr_star.maps.grid import Grid
from mr_star.maps.keepout import with_keepout
from mr_star.maps.site import build_site, read_grids
from mr_star.model.types import Point
from mr_star.scenario.reader import read_scenario


def grid(cells, resolution=1.0, origin=(0, 0)):
    return Grid(np.array(cells, np.int8), resolution, Point(*origin))


def barred(floor, mask):
    cells = np.argwhere(with_keepout(floor, mask).keepout)
    return [tuple(floor.centre(cell)) for cell in cells]


def test_a_mask_has_its_own_origin_and_resolution():
    floor = grid(np.zeros((4, 6)), origin=(-3, 10))
    mask = grid([[0, 100], [0, 0]], resolution=2, origin=(-2, 11))
    assert barred(floor, mask) == [(0.5, 11.5), (1.5, 11.5), (0.5, 12.5), (1.5, 12.5)]
    assert barred(floor, grid([[100]], origin=(50, 50))) == []
    assert len(barred(floor, grid([[100]], resolution=100, origin=(-50, -50)))) == 24


def test_unknown_and_partly_occupied_cells_bar_nothing():
    assert barred(grid([[0] * 5]), grid([[-1, 0, 50, 99, 100]])) == [(4.5, 0.5)]


@pytest.mark.parametrize("seed", range(10))
def test_a_cell_is_barred_by_the_mask_cell_under_its_centre(seed):
    chance = np.random.default_rng(seed)
    floor = grid(np.zeros((20, 30)), 0.1, chance.uniform(-1, 0, 2))
    mask = grid(chance.choice([-1, 0, 100], (9, 7)), chance.uniform(0.03, 0.5), chance.random(2))
    expected = []
    for cell in np.ndindex(20, 30):
        x, y = floor.centre(cell)
        column = math.floor((x - mask.origin.x) / mask.resolution)
        row = math.floor((y - mask.origin.y) / mask.resolution)
        if 0 <= row < 9 and 0 <= column < 7 and mask.cells[row, column] == 100:
            expected.append((x, y))
    assert barred(floor, mask) == expected


@pytest.fixture
def hall(tmp_path):
    """A hall of 10 m x 10 m, with a zone across x 4 to 6 that reaches up to y = 8."""
    (tmp_path / "mask").mkdir()
    return {
        "map": str(write_map(tmp_path, ".......... " * 10)),
        "keepout": str(write_map(tmp_path / "mask", "# # # #", metres=2, cells=1, origin=(4, 0))),
        "station": {"x": 1, "y": 4},
    }


def test_a_path_goes_round_a_zone_and_an_area_in_one_is_refused(hall):
    assert make_site([(9, 4)], **hall).distances.row(0)[1] == pytest.approx(12, rel=0.1)
    with pytest.raises(InputError, match=r"test.yaml:\d+: area 'a0' .* is in a keep-out zone"):
        make_site([(5, 4)], **hall)


def test_in_mode_scale_only_greys_past_the_threshold_bar(hall, tmp_path, caplog):
    mask = tmp_path / "mask/map.yaml"
    mask.write_text(mask.read_text() + "mode: scale\n")
    Image.fromarray(np.full((4, 1), 128, np.uint8)).save(mask.with_suffix(".png"))
    assert make_site([(9, 4)], **hall).distances.row(0)[1] == pytest.approx(8, abs=0.2)
    assert "keeps robots out of nothing" in caplog.text


def test_the_hospitals_mask_bars_one_floor_and_lengthens_a_path():
    scenario = read_scenario(Path("hospital"))
    ground, first = read_grids(scenario)
    assert (ground.keepout[ground.cell_at(Point(22.5, 0))], first.keepout) == (True, None)
    ends = tuple(area for area in scenario.areas if area.name in ("treatment_2", "treatment_4"))
    masked, bare = (
        build_site(replace(scenario, areas=ends), (floor, first)).distances.row(0)[1]
        for floor in (ground, replace(ground, keepout=None))
    )
    assert masked - bare > 15


def test_the_shared_example_refuses_one_area_and_drives_round_to_the_other(shared):
    scenario = read_scenario(shared / "inputs/keepout.yaml")
    with pytest.raises(
        InputError, match=r"keepout.yaml:7: area 'inside' .* keep-out zone"
    ) as error:
        build_site(scenario)
    assert "beyond" not in str(error.value)
    beyond = replace(scenario, areas=scenario.areas[1:])
    direct = build_site(replace(beyond, keepout=None)).distances.row(0)[1]
    assert build_site(beyond).distances.row(0)[1] > direct + 0.5
