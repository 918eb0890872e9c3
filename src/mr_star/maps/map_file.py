"""Reads a Nav2 map (YAML and image) into the cells that Nav2's map server makes of it."""

import logging
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mr_star.errors import InputError
from mr_star.maps.grid import FREE, OCCUPIED, UNKNOWN, Grid
from mr_star.model.fields import Field
from mr_star.model.text_file import read_text
from mr_star.model.types import Bools, Point

_log = logging.getLogger(__name__)
_REQUIRED = ("image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh")
_IMAGE_SUFFIXES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")
_TRUE, _FALSE = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
_UNEXPLORED_GREY = 205
_WHITE = 255


def read_map(path: Path) -> Grid:
    """The grid of a map's YAML file. Warns where Nav2 reads it otherwise than was likely meant."""
    if path.suffix.lower() in _IMAGE_SUFFIXES:
        raise InputError(f"{path}: is an image; give the map's YAML file, which names the image")
    keys = Field.parse(read_text(path), str(path)).mapping(required=_REQUIRED)
    mode = keys["mode"].choice(("trinary", "scale", "raw")) if "mode" in keys else "trinary"
    negate = keys["negate"].choice(_FALSE + _TRUE) in _TRUE
    free, occupied = keys["free_thresh"].number(), keys["occupied_thresh"].number()
    resolution = keys["resolution"].number(above=0)
    origin = _origin(keys["origin"])
    grey, transparent = _read_image(keys["image"], path.parent)

    if mode == "raw":
        cells = np.where(grey <= OCCUPIED, grey.astype(np.int8), np.int8(UNKNOWN))
    else:
        table = _cell_of_each_grey(free, occupied, negate=negate, scale=mode == "scale")
        cells = np.where(transparent, np.int8(UNKNOWN), table[grey])
        if free > occupied:
            _log.warning(
                "%s: free_thresh (%g) is above occupied_thresh (%g), so they look swapped. "
                "As in Nav2, free wins and no grey is unknown",
                *(path, free, occupied),
            )
        elif table[_UNEXPLORED_GREY] == FREE and (grey == _UNEXPLORED_GREY).any():
            _log.warning(
                "%s: at free_thresh %g the grey of unexplored space (205) is free, as in Nav2. "
                "Set free_thresh: 0.196 to keep robots out of it",
                *(path, free),
            )
    return Grid(np.ascontiguousarray(cells[::-1]), resolution, origin)


def _origin(field: Field) -> Point:
    parts = field.items()
    if len(parts) != len(("x", "y", "yaw")):
        raise field.error("must be [x, y, yaw]")
    x, y, yaw = parts
    # Old map savers wrote a yaw of nan or -nan.
    if not yaw.text().lower().endswith("nan") and yaw.number() != 0:
        _log.warning(
            "%s: the origin's yaw (%s) is ignored, as AMCL and Nav2's costmaps ignore it",
            *(field.source, yaw.text()),
        )
    return Point(x.number(), y.number())


def _read_image(field: Field, folder: Path) -> tuple[NDArray[np.uint8], Bools]:
    """The grey of each pixel, and which pixels are not opaque."""
    path = folder / field.text()
    try:
        with Image.open(path) as image:
            if image.mode.startswith("I"):  # 16 bits a pixel, which Pillow would clip
                grey = np.rint(np.asarray(image) / 257).astype(np.uint8)
                return grey, np.zeros(grey.shape, dtype=bool)
            colour = image.convert("RGBA")
    except FileNotFoundError as error:
        raise field.error(f"there is no file {path}") from error
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise field.error(f"{path} cannot be read as an image: {error}") from error
    return np.asarray(colour.convert("L")), np.asarray(colour.getchannel("A")) < _WHITE


def _cell_of_each_grey(
    free: float, occupied: float, *, negate: bool, scale: bool
) -> NDArray[np.int8]:
    # Single precision, as in Nav2, decides the greys that fall on a threshold.
    shade = np.arange(_WHITE + 1, dtype=np.float32) / np.float32(_WHITE)
    occupancy = shade if negate else np.float32(1) - shade
    low, high = np.float32(free), np.float32(occupied)
    table = np.full(_WHITE + 1, UNKNOWN, dtype=np.int8)
    table[occupancy >= high] = OCCUPIED
    table[occupancy <= low] = FREE
    if scale:
        between = (occupancy > low) & (occupancy < high)
        table[between] = np.floor((occupancy[between] - low) / (high - low) * OCCUPIED + 0.5)
    return table
