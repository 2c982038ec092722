"""Search on a map: the nearest unseen floor, by the length of the path to it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Point
from ta_core.strategies.coverage import CoverageGrid

_CELLS = 1000  # on the free floor: at least this many, unless the map has fewer
_MOST_CLOSER_CELLS = 100_000
_FIRST_BATCH = 16  # sites whose paths are measured at once


class FloorCoverage(CoverageGrid):
    """A coverage grid over a map, at first empty. `r_sense` is finite."""

    def __init__(self, floor: MappedFloor, r_sense: float) -> None:
        r_sense = min(r_sense, floor.box.diagonal)
        # Walls, and not the range, may limit what is seen.
        side = min(r_sense / 2, max(floor.plan.resolution, math.sqrt(floor.area / _CELLS)))
        super().__init__(floor.grid(side), r_sense, floor)
        self.floor = floor

    def closer(self) -> FloorCoverage | None:
        """Return an empty grid that asks for closer looks, or None if that would be too large.

        A wall inside a cell can hide a target from a robot that has the cell in sight.
        """
        closer = FloorCoverage(self.floor, min(self.r_sense, 3 * self.grid.bounds((0, 0)).side) / 2)
        return closer if closer.cell_count <= _MOST_CLOSER_CELLS else None

    def nearest_unseen(self, position: Point, taken: Sequence[Point] = ()) -> Point | None:
        """Return the unseen site with the shortest path, if possible one out of view of `taken`.

        Return None if every site with a path from `position` has been seen.
        """
        sites = self.unseen_centres(position)
        penalties = np.zeros(len(sites))
        for point in taken:
            near = np.flatnonzero(np.hypot(*(sites - point).T) <= self.reach)
            penalties[near[self.floor.in_sight(point, sites[near])]] += self.floor.diameter
        # No path is shorter than the straight line, so the far sites need not be measured.
        bounds = np.hypot(*(sites - position).T) + penalties
        order = bounds.argsort(kind="stable")
        best, least, done = None, math.inf, 0
        while done < len(order) and bounds[order[done]] < least:
            batch = order[done : 2 * done + _FIRST_BATCH]
            costs = self.floor.distances(sites[batch], np.array([position]))[:, 0]
            costs += penalties[batch]
            if costs.min() < least:
                x, y = sites[batch[costs.argmin()]].tolist()
                best, least = (x, y), float(costs.min())
            done += len(batch)
        return best
