"""The one map object: a grid of free and blocked cells, and where it lies."""

from __future__ import annotations

import hashlib
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Box, Ids, Mask, Point, Points, Vectors

FREE, OCCUPIED, UNKNOWN = 0, 100, -1  # as in nav_msgs/OccupancyGrid
KEEPOUT = 50  # open floor that robots must stay off


class Walls(NamedTuple):
    """The straight borders of the free floor, which lies to the left of each."""

    starts: Vectors
    directions: Vectors  # of length 1, along an axis
    lengths: NDArray[np.float64]


class FloorPlan:
    """An immutable occupancy grid. All but `FREE` cells are blocked, as is all outside the grid.

    `cells[row, column]` counts rows up from `origin`, the grid's corner of least x and y.
    """

    def __init__(self, cells: NDArray[np.int8], resolution: float, origin: Point) -> None:
        self.cells = np.array(cells, dtype=np.int8, order="C")
        self.cells.flags.writeable = False
        self.resolution, self.origin = float(resolution), (float(origin[0]), float(origin[1]))
        digest = hashlib.sha256(repr((self.cells.shape, self.resolution, self.origin)).encode())
        digest.update(self.cells.data)
        self.digest = digest.hexdigest()[:16]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FloorPlan) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"FloorPlan({self.digest})"

    def __deepcopy__(self, memo: object) -> FloorPlan:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return FloorPlan, (self.cells, self.resolution, self.origin)

    @property
    def box(self) -> Box:
        return self._box_of(0, 0, self.cells.shape[1], self.cells.shape[0])

    @cached_property
    def free(self) -> Mask:
        return np.asarray(self.cells == FREE)

    @cached_property
    def solid(self) -> FloorPlan:
        """The map without its keepout zones: what blocks sight and radio, and can be touched."""
        if not (zones := self.cells == KEEPOUT).any():
            return self
        return FloorPlan(np.where(zones, np.int8(FREE), self.cells), self.resolution, self.origin)

    @cached_property
    def zones(self) -> FloorPlan | None:
        """The keepout zones alone, as the walls of a mask, or None if there are none."""
        if self.solid is self:
            return None
        cells = np.where(self.cells == KEEPOUT, np.int8(OCCUPIED), np.int8(FREE))
        return FloorPlan(cells, self.resolution, self.origin)

    @cached_property
    def free_box(self) -> Box:
        """The least rectangle that holds every free cell. There must be one."""
        columns, rows = (np.flatnonzero(self.free.any(axis=axis)).tolist() for axis in (0, 1))
        return self._box_of(columns[0], rows[0], columns[-1] + 1, rows[-1] + 1)

    @cached_property
    def free_area(self) -> float:
        return int(np.count_nonzero(self.free)) * self.resolution**2

    @property
    def epsilon(self) -> float:
        """A length too small to matter on this map, but well above rounding."""
        return 1e-5 * self.resolution

    def in_cells(self, points: Points) -> Points:
        """Return `points` in cells from the origin."""
        return np.asarray((points - self.origin) / self.resolution)

    def is_free(self, points: Points) -> Mask:
        """Return which of `points` lie in a free cell."""
        scaled = self.in_cells(points)
        inside = np.asarray(((scaled >= 0) & (scaled < self.cells.shape[::-1])).all(axis=1))
        columns, rows = scaled[inside].astype(np.int64).T
        inside[inside] = self.free[rows, columns]
        return inside

    def is_free_at(self, point: complex) -> bool:
        """Return `is_free` for one point, x + iy."""
        scaled = (point - complex(*self.origin)) / self.resolution
        rows, columns = self.cells.shape
        inside = 0 <= scaled.real < columns and 0 <= scaled.imag < rows
        return inside and bool(self.free[int(scaled.imag), int(scaled.real)])

    def cells_around(self, box: Box) -> Box | None:
        """Return the part of the map that `box` overlaps, rounded outwards to whole cells."""
        left, bottom, right, top = self._span(box)
        return self._box_of(left, bottom, right, top) if left < right and bottom < top else None

    def within(self, box: Box) -> FloorPlan:
        """Return the map with every cell that lies outside `box` blocked."""
        left, bottom, right, top = self._span(box)
        if (top - bottom, right - left) == self.cells.shape:
            return self
        cells = np.full_like(self.cells, UNKNOWN)
        cells[bottom:top, left:right] = self.cells[bottom:top, left:right]
        return FloorPlan(cells, self.resolution, self.origin)

    @cached_property
    def walls(self) -> Walls:
        free = np.pad(self.free, 1)
        below, above = free[:-1, 1:-1], free[1:, 1:-1]
        left, right = free[1:-1, :-1].T, free[1:-1, 1:].T
        starts, directions, lengths = [], [], []
        for edges, direction in (
            (above & ~below, 1 + 0j),
            (below & ~above, -1 + 0j),
            (left & ~right, 1j),
            (right & ~left, -1j),
        ):
            line, first, last = runs(edges)
            start = first if direction.real + direction.imag > 0 else last
            starts.append(start + 1j * line if direction.real else line + 1j * start)
            directions.append(np.full(len(line), direction))
            lengths.append(last - first)
        return Walls(
            complex(*self.origin) + self.resolution * np.concatenate(starts),
            np.concatenate(directions),
            self.resolution * np.concatenate(lengths).astype(float),
        )

    @cached_property
    def corners(self) -> tuple[Vectors, Vectors]:
        """The corners that jut into the floor, and the unit diagonal that points out of each.

        Two blocked cells that touch only at a corner make none, as nothing passes between them.
        """
        free = np.pad(self.free, 1)
        around = {
            -1 - 1j: free[:-1, :-1],
            1 - 1j: free[:-1, 1:],
            -1 + 1j: free[1:, :-1],
            1 + 1j: free[1:, 1:],
        }
        three_free = sum(side.view(np.int8) for side in around.values()) == 3
        places, diagonals = [], []
        for side, is_free in around.items():
            rows, columns = np.nonzero(three_free & ~is_free)
            places.append(complex(*self.origin) + self.resolution * (columns + 1j * rows))
            diagonals.append(np.full(len(rows), -side / abs(side)))
        return np.concatenate(places), np.concatenate(diagonals)

    def _span(self, box: Box) -> tuple[int, int, int, int]:
        (left, bottom), (right, top) = self.in_cells(np.reshape(box, (2, 2))).tolist()
        rows, columns = self.cells.shape
        return (
            max(math.floor(left + 1e-6), 0),
            max(math.floor(bottom + 1e-6), 0),
            min(math.ceil(right - 1e-6), columns),
            min(math.ceil(top - 1e-6), rows),
        )

    def _box_of(self, left: int, bottom: int, right: int, top: int) -> Box:
        (x, y), side = self.origin, self.resolution
        return Box(x + left * side, y + bottom * side, x + right * side, y + top * side)


def runs(mask: Mask) -> tuple[Ids, Ids, Ids]:
    """Return the row, first column and end column of each run of true values, row by row."""
    padded = np.pad(mask, ((0, 0), (1, 1)))
    rows, columns = np.nonzero(padded[:, 1:] != padded[:, :-1])
    return rows[::2], columns[::2], columns[1::2]
