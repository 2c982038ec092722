"""The spots that a search of the floor must see, and patches: square blocks of them.

Each cell of a grid is a spot, seen once all of it is in range and in sight. On a map a wall inside
a cell can still hide a target, so further spots follow that must be seen from nearby. Robots turn
to those only when every cell has been seen.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.floor.sites import sites_of
from ta_core.model.geometry import Grid, Ids, Lengths, Mask, Point, Points, ceil
from ta_core.model.mission import Settings
from ta_core.strategies.floor_search.nooks import nooks_of

MAX_CELLS = 1_000_000
_PREFERRED_CELLS = 40_000  # past this many, cells grow from a quarter of r_sense to the whole of it
_MAP_CELLS = 2000  # on a map's free floor: at least this many, unless the map has fewer
_PATCH_SIDE = 1.5  # of r_sense
_MAX_PATCH_SIDE = 6  # cells
_CLOSE_RANGE = 2.0  # cells, for the second look at a cell
_HIDDEN_RANGE = 0.5  # cells, for floor that a wall hides from the rest of its cell


class Patches(NamedTuple):
    """The patches with unseen spots in them."""

    ids: Ids
    goals: Points  # the unseen spot that is nearest to the middle of them
    unseen: Lengths  # the share of a whole patch


def cells_to_search(settings: Settings) -> Grid:
    floor = settings.floor
    box, r_sense = floor.box, min(settings.r_sense, floor.box.diagonal)
    side = max(r_sense / 4, math.sqrt(box.area / _PREFERRED_CELLS))
    if isinstance(floor, MappedFloor):  # walls, not the range, may limit what is seen
        side = min(side, max(floor.plan.resolution, math.sqrt(floor.area / _MAP_CELLS)))
        return floor.grid(min(side, r_sense / 2))
    side = min(side, r_sense)
    return Grid(box, ceil(box.width / side), ceil(box.height / side))


@lru_cache(maxsize=4)
def search_grid(settings: Settings) -> SearchGrid:
    """Return the grid, which the robots of one process share."""
    return SearchGrid(settings)


class SearchGrid:
    """Spots are numbered alike on every robot."""

    def __init__(self, settings: Settings) -> None:
        self._floor, self._grid = floor, grid = settings.floor, cells_to_search(settings)
        cell, self.r_sense = grid.bounds((0, 0)), min(settings.r_sense, floor.box.diagonal)
        self.step = self.r_sense / 4  # a robot looks again when it has driven this far
        self._patch_side = min(round(_PATCH_SIDE * self.r_sense / cell.side), _MAX_PATCH_SIDE)
        self._sites = sites_of(floor, grid) if isinstance(floor, MappedFloor) else None
        if isinstance(floor, MappedFloor) and self._sites:
            cells, hidden = self._sites.points, nooks_of(floor, grid)
            self.step = min(self.step, _CLOSE_RANGE * cell.side)
            self._spots = np.vstack([cells, cells, hidden])
            ranges = 0.0, min(_CLOSE_RANGE * cell.side, self.r_sense), _HIDDEN_RANGE * cell.side
            self._ranges = np.repeat(ranges, (len(cells), len(cells), len(hidden)))
        else:
            rows, columns = np.divmod(np.arange(grid.rows * grid.columns), grid.columns)
            self._spots = cells = np.column_stack([columns, rows]) * cell.size + cell.centre
            self._ranges = np.full(len(cells), self.r_sense - cell.diagonal / 2)
        self._cells, self._longest = len(cells), self._ranges.max(initial=0.0)
        self._tree, self._patches = cKDTree(self._spots), self.patch_of(self._spots)
        self._regions = floor.regions(self._spots)

    def reachable(self, position: Point) -> Mask:
        """Return to which spots there is a path from `position`."""
        regions, firsts = np.unique(self._regions, return_index=True)
        return np.isin(self._regions, regions[self._floor.joined(position, self._spots[firsts])])

    def in_view(self, position: Point, seen: Mask) -> Ids:
        """Return the spots that a robot sees from `position`, without those already `seen`."""
        near = np.array(self._tree.query_ball_point(position, self._longest), dtype=np.int64)
        near = near[~seen[near]]
        if not self._sites:
            return near
        near = near[np.hypot(*(self._spots[near] - position).T) <= self._ranges[near]]
        cells = self._sites.near(position, self.r_sense)
        cells = self._sites.in_sight(position, cells[~seen[cells]])
        return np.concatenate([cells, near[self._floor.in_sight(position, self._spots[near])]])

    def spots_at(self, goal: Point) -> list[int]:
        """Return the spots that a goal stands for. On a map, a cell's centre is two."""
        return list(self._tree.query_ball_point(goal, self.step * 1e-6))

    def patch_of(self, points: Points) -> Ids:
        """Return the id of the patch that holds each point."""
        columns, rows = (self._grid.cells(points) // self._patch_side).T
        return np.asarray(rows * self._grid.columns + columns)

    def patches(self, unseen: Ids) -> Patches:
        """Return the patches of the `unseen` spots, which are in order."""
        unseen = unseen[: np.searchsorted(unseen, self._cells) or None]
        spots = self._spots[unseen]
        ids, patch, counts = np.unique(self._patches[unseen], False, True, True)
        middles = np.column_stack([np.bincount(patch, axis) for axis in spots.T]) / counts[:, None]
        gaps = np.hypot(*(spots - middles[patch]).T)
        goals = spots[np.lexsort((gaps, patch))[counts.cumsum() - counts]]
        return Patches(ids, goals, np.minimum(counts / self._patch_side**2, 1.0))
