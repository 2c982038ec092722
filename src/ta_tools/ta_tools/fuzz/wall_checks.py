"""Contact with walls and lines of sight, by sampling a map's cells and not by the ray caster."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ta_core.model.floor.plan import FloorPlan
from ta_core.model.geometry import Lengths, Mask, Points, ranges

_ROUNDING = 1e-6  # cells
_SAMPLES = 8  # for each cell along a line
_NEAREST = 8  # blocked cells to measure from each point


class WallChecks:
    def __init__(self, plan: FloorPlan) -> None:
        self._plan, self._free = plan, np.pad(plan.free, 1)
        border = ~self._free & ndimage.binary_dilation(self._free, np.ones((3, 3)))
        self._blocked = cKDTree(np.argwhere(border)[:, ::-1] + 0.5)

    def touch(self, points: Points, radius: float | Lengths) -> Mask:
        """Return at which of `points` a disc of `radius` overlaps a blocked cell."""
        cells = self._in_cells(points)
        nearest = self._blocked.data[self._blocked.query(cells, _NEAREST)[1]]
        gaps = np.linalg.norm(np.maximum(np.abs(nearest - cells[:, None]) - 0.5, 0), axis=2)
        near = gaps.min(axis=1) < radius / self._plan.resolution - _ROUNDING
        return np.asarray(near | ~self._is_free(cells))

    def cross(self, starts: Points, ends: Points) -> Mask:
        """Return which lines enter a blocked cell, or slip between two that touch at a corner."""
        starts, ends = self._in_cells(starts), self._in_cells(ends)
        steps = np.ceil(np.hypot(*(ends - starts).T) * _SAMPLES).astype(np.int64) + 1
        line, step = ranges(0, steps)
        before, after = (
            starts[line] + (ends - starts)[line] * (done / steps[line])[:, None]
            for done in (step, step + 1)
        )
        beside = np.column_stack([before[:, 0], after[:, 1]])
        other_side = np.column_stack([after[:, 0], before[:, 1]])
        free = self._is_free(after) & (self._is_free(beside) | self._is_free(other_side))
        return np.asarray(np.bincount(line, ~free, len(steps)) > 0)

    def _in_cells(self, points: Points) -> Points:
        return np.asarray((points - self._plan.origin) / self._plan.resolution + 1)

    def _is_free(self, cells: Points) -> Mask:
        columns, rows = np.clip(cells, 0, np.array(self._free.shape[::-1]) - 1).astype(int).T
        return np.asarray(self._free[rows, columns])
