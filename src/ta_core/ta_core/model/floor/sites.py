"""The cells of a grid over a map: where a robot can stand in each, and which of them it sees."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Grid, Ids, Mask, Point

_CORNERS = 0.45 * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])  # in cells, from a cell's centre


@lru_cache(maxsize=8)
def sites_of(floor: MappedFloor, grid: Grid) -> Sites:
    """Return the sites of `grid`, which all callers in a process share."""
    return Sites(floor, grid)


class Sites:
    """One site for each cell that has room for the body. Arrays have one row for each site."""

    def __init__(self, floor: MappedFloor, grid: Grid) -> None:
        self._floor = floor
        self.cells, self.points = floor.sites(grid)
        self._tree = cKDTree(self.points)
        size = np.array([grid.box.width / grid.columns, grid.box.height / grid.rows])
        centres = grid.box[:2] + (grid.cells(self.points) + 0.5) * size
        corners = (centres[:, None] + _CORNERS * size).reshape(-1, 2)
        own = self.points.repeat(len(_CORNERS), axis=0)
        # A corner that a wall hides from the site is left to the sites beyond that wall.
        self._corners = np.where(floor.in_sight(own, corners)[:, None], corners, own)
        self._corners = self._corners.reshape(-1, len(_CORNERS), 2)
        self._regions = floor.regions(self.points)

    def near(self, position: Point, reach: float) -> Ids:
        """Return the sites whose cells lie wholly within `reach`."""
        sites = np.array(self._tree.query_ball_point(position, reach), dtype=np.int64)
        farthest = np.linalg.norm(self._corners[sites] - position, axis=2).max(axis=1, initial=0.0)
        return np.asarray(sites[farthest <= reach])

    def in_sight(self, position: Point, sites: Ids) -> Ids:
        """Return those of `sites` that no wall hides, nor any of their cell's corners."""
        sites = sites[self._floor.in_sight(position, self.points[sites])]
        corners = self._floor.in_sight(position, self._corners[sites].reshape(-1, 2))
        return np.asarray(sites[corners.reshape(-1, len(_CORNERS)).all(axis=1)])

    def joined(self, position: Point) -> Mask:
        """Return to which sites there is a path from `position`."""
        regions, firsts = np.unique(self._regions, return_index=True)
        return np.isin(self._regions, regions[self._floor.joined(position, self.points[firsts])])
