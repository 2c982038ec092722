"""The part of a run's map that is drawn, and its cells as the page and the pictures shade them."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from ta_coordinator.palette import SCENE_COLOURS
from ta_core.model.floor.plan import FREE, KEEPOUT, UNKNOWN, FloorPlan
from ta_core.model.geometry import Box

# By shade: free, unknown or keepout, and occupied. Where cells share a pixel, the highest is drawn.
SHADE_COLOURS = [SCENE_COLOURS[key] for key in ("floor", "cell", "wall")]
_BORDER = 0.02  # of the free floor's side, drawn around it


class WallImage:
    """The free floor and a border, as a map can be mostly unknown. Rows of `shades` run up."""

    def __init__(self, plan: FloorPlan) -> None:
        left, bottom, right, top = plan.free_box
        border = _BORDER * plan.free_box.side
        wanted = Box(left - border, bottom - border, right + border, top + border)
        self.box, self.resolution = plan.cells_around(wanted) or plan.box, plan.resolution
        corners = plan.in_cells(np.reshape(self.box, (2, 2))).round().astype(int)
        cells = plan.cells[slice(*corners[:, 1]), slice(*corners[:, 0])]
        self.shades: NDArray[np.uint8] = np.full(cells.shape, 2, dtype=np.uint8)
        self.shades[(cells == UNKNOWN) | (cells == KEEPOUT)] = 1
        self.shades[cells == FREE] = 0

    def packed(self) -> bytes:
        """Return the shades row by row, four to a byte, the first in the lowest bits."""
        fours = np.pad(self.shades.ravel(), (0, -self.shades.size % 4)).reshape(-1, 4)
        return bytes(fours[:, 0] | fours[:, 1] << 2 | fours[:, 2] << 4 | fours[:, 3] << 6)

    def merged(self, pixel: float) -> tuple[NDArray[np.uint8], Box]:
        """Return the shades of squares that are at least `pixel` metres wide, and their box."""
        step = math.ceil(pixel / self.resolution)
        shades = self.shades
        for axis in 0, 1:
            shades = np.maximum.reduceat(shades, np.arange(0, shades.shape[axis], step), axis)
        (x, y), (rows, columns), side = self.box[:2], shades.shape, step * self.resolution
        return shades, Box(x, y, x + columns * side, y + rows * side)
