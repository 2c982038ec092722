"""The coverage grid that `adaptive` searches with, and its patches: square blocks of cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Grid, Ids, Point, Points, ceil
from ta_core.model.mission import Settings
from ta_core.strategies.coverage import CoverageGrid

MAX_CELLS = 1_000_000
_PREFERRED_CELLS = 40_000  # past this many, cells grow from a quarter of r_sense to the whole of it
_PATCH_SIDE = 1.5  # of r_sense


class Patches(NamedTuple):
    """The patches with unseen cells in them."""

    ids: Ids
    centres: Points  # of the unseen cells
    unseen: NDArray[np.float64]  # the share of a whole patch


class SearchGrid(CoverageGrid):
    """A coverage grid, at first empty. Robots are assigned to its patches as to targets."""

    def __init__(self, settings: Settings) -> None:
        arena, r_sense = settings.arena, min(settings.r_sense, settings.arena.diagonal)
        preferred = math.sqrt(arena.width * arena.height / _PREFERRED_CELLS)
        side = min(max(r_sense / 4, preferred), r_sense)
        super().__init__(Grid(arena, ceil(arena.width / side), ceil(arena.height / side)), r_sense)
        self._patch_side = round(_PATCH_SIDE * r_sense / side)  # in cells

    def patch_of(self, points: Points) -> Ids:
        """Return the id of the patch that holds each point."""
        columns, rows = (self.grid.cells(points) // self._patch_side).T
        return np.asarray(rows * self.grid.columns + columns)

    def unseen_patches(self) -> Patches:
        cells = self.unseen_centres()
        patch = self.patch_of(cells)
        counts = np.bincount(patch)
        ids = np.flatnonzero(counts)
        sums = np.column_stack([np.bincount(patch, cells[:, axis])[ids] for axis in (0, 1)])
        return Patches(ids, sums / counts[ids, None], counts[ids] / self._patch_side**2)

    def goal_in(self, patch: int) -> Point:
        """Return the centre of the unseen cell of `patch` that is nearest to their centroid."""
        cells = self.unseen_centres()
        cells = cells[self.patch_of(cells) == patch]
        x, y = cells[np.hypot(*(cells - cells.mean(axis=0)).T).argmin()].tolist()
        return x, y
