"""Lays a keep-out mask over a map, as Nav2's keep-out filter lays it over a costmap."""

from dataclasses import replace

import numpy as np

from mr_star.maps.grid import OCCUPIED, Grid


def with_keepout(grid: Grid, mask: Grid) -> Grid:
    """Returns the map with the cells marked whose centres lie in an occupied cell of the mask.

    The mask has its own origin and resolution. Its unknown and partly occupied cells bar nothing.
    """
    indices = []
    for axis, (own, theirs) in enumerate(zip(grid.origin[::-1], mask.origin[::-1], strict=True)):
        centres = own + (np.arange(grid.cells.shape[axis]) + 0.5) * grid.resolution
        cells = np.floor((centres - theirs) / mask.resolution + 1e-9)
        indices.append(np.clip(cells, -1, mask.cells.shape[axis]).astype(np.intp) + 1)
    return replace(grid, keepout=np.pad(mask.cells == OCCUPIED, 1)[np.ix_(*indices)])
