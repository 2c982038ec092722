"""The coverage grid that `adaptive` searches with, and its patches: square blocks of cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Grid, Ids, Point, Points, ceil
from ta_core.model.mission import Settings
from ta_core.strategies.coverage import CoverageGrid

MAX_CELLS = 1_000_000
_PREFERRED_CELLS = 40_000  # past this many, cells grow from a quarter of r_sense to the whole of it
_MAP_CELLS = 2000  # on a map's free floor: at least this many, unless the map has fewer
_PATCH_SIDE = 1.5  # of r_sense
_MAX_PATCH_SIDE = 6  # cells


class Patches(NamedTuple):
    """The patches with unseen cells in them."""

    ids: Ids
    centres: Points  # of the unseen cells; on a map, the site that is nearest to it
    unseen: NDArray[np.float64]  # the share of a whole patch


class SearchGrid(CoverageGrid):
    """A coverage grid, at first empty. Robots are assigned to its patches as to targets."""

    def __init__(self, settings: Settings, r_sense: float = math.inf) -> None:
        """`r_sense` is a shorter range to count on than the sensor's."""
        floor, self._settings = settings.floor, settings
        box, r_sense = floor.box, min(r_sense, settings.r_sense, floor.box.diagonal)
        side = max(r_sense / 4, math.sqrt(box.area / _PREFERRED_CELLS))
        if isinstance(floor, MappedFloor):  # walls, not the range, may limit what is seen
            side = min(side, max(floor.plan.resolution, math.sqrt(floor.area / _MAP_CELLS)))
            grid = floor.grid(side := min(side, r_sense / 2))
        else:
            side = min(side, r_sense)
            grid = Grid(box, ceil(box.width / side), ceil(box.height / side))
        super().__init__(grid, r_sense, floor)
        self._patch_side = min(round(_PATCH_SIDE * r_sense / side), _MAX_PATCH_SIDE)  # in cells

    def for_next_search(self) -> SearchGrid:
        """Return an empty grid. On a map it asks for closer looks, as walls may hide a target."""
        if not self._settings.map:
            return SearchGrid(self._settings)
        closer = SearchGrid(
            self._settings, min(self.r_sense, 4 * self.grid.bounds((0, 0)).side) / 2
        )
        return closer if closer.cell_count <= MAX_CELLS / 10 else SearchGrid(self._settings)

    def patch_of(self, points: Points) -> Ids:
        """Return the id of the patch that holds each point."""
        columns, rows = (self.grid.cells(points) // self._patch_side).T
        return np.asarray(rows * self.grid.columns + columns)

    def unseen_patches(self, position: Point) -> Patches:
        """Return the patches that a robot at `position` has yet to search."""
        cells = self.unseen_centres(position)
        patch = self.patch_of(cells)
        counts = np.bincount(patch)
        ids = np.flatnonzero(counts)
        sums = np.column_stack([np.bincount(patch, cells[:, axis])[ids] for axis in (0, 1)])
        centres = sums / counts[ids, None]
        if self._settings.map:
            gaps = np.hypot(*(cells - centres[np.searchsorted(ids, patch)]).T)
            centres = cells[np.lexsort((gaps, patch))[counts[ids].cumsum() - counts[ids]]]
        return Patches(ids, centres, counts[ids] / self._patch_side**2)

    def goal_in(self, patch: int) -> Point:
        """Return the centre of the unseen cell of `patch` that is nearest to their centroid."""
        cells = self.unseen_centres()
        cells = cells[self.patch_of(cells) == patch]
        x, y = cells[np.hypot(*(cells - cells.mean(axis=0)).T).argmin()].tolist()
        return x, y
