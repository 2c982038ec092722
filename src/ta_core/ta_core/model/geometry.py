"""Points, rectangles and the grids that strategies cut the arena into."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Point = tuple[float, float]
Points = NDArray[np.float64]  # shape (n, 2)
Vectors = NDArray[np.complex128]  # points or directions as x + iy
Lengths = NDArray[np.float64]
Ids = NDArray[np.int64]
Mask = NDArray[np.bool_]
Cell = tuple[int, int]  # column, row


def inclusive(radius: float) -> float:
    """Return the limit to compare a distance with, so that rounding never excludes `radius`."""
    return radius * (1 + 1e-12)


def ceil(value: float) -> int:
    """Round up, but not for a rounding error: 5.000000000000001 gives 5."""
    return math.ceil(value * (1 - 1e-14))


def as_vectors(points: Points) -> Vectors:
    return np.ascontiguousarray(points, dtype=np.float64).view(np.complex128).reshape(-1)


def as_points(vectors: Vectors) -> Points:
    return np.ascontiguousarray(vectors, dtype=np.complex128).view(np.float64).reshape(-1, 2)


def ranges(starts: Ids | int, ends: Ids) -> tuple[Ids, Ids]:
    """Return every value of each range(start, end), after the index of the range that it is in."""
    counts = ends - starts
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) + (ends - counts.cumsum())[owners]


class Pose(NamedTuple):
    """A position and a heading, in radians from the x axis."""

    x: float
    y: float
    heading: float = 0.0


class Box(NamedTuple):
    """A rectangle with its sides along the axes, border included."""

    xmin: float
    ymin: float
    xmax: float
    ymax: float

    @property
    def width(self) -> float:
        return self.xmax - self.xmin

    @property
    def height(self) -> float:
        return self.ymax - self.ymin

    @property
    def size(self) -> tuple[float, float]:
        return self.width, self.height

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def side(self) -> float:
        """The longer side, which stands for the side of the paper's square."""
        return max(self.width, self.height)

    @property
    def diagonal(self) -> float:
        return math.hypot(self.width, self.height)

    @property
    def centre(self) -> Point:
        return (self.xmin + self.xmax) / 2, (self.ymin + self.ymax) / 2

    def contains(self, point: Point) -> bool:
        return self.xmin <= point[0] <= self.xmax and self.ymin <= point[1] <= self.ymax

    def nearest(self, point: Point) -> Point:
        """Return the point of the box that is nearest to `point`."""
        return min(max(point[0], self.xmin), self.xmax), min(max(point[1], self.ymin), self.ymax)

    def inset(self, margin: float) -> Box:
        """Return the box with `margin` taken off every side, down to its centre line at most."""
        dx, dy = min(margin, self.width / 2), min(margin, self.height / 2)
        return Box(self.xmin + dx, self.ymin + dy, self.xmax - dx, self.ymax - dy)


@dataclass(frozen=True)
class Grid:
    """A box cut into equal cells. A point on a border belongs to the cell above or to the right.

    With `merge`, that many fine columns and rows make one cell. Grids that differ only in
    `merge` nest exactly, even for a point within a rounding error of a border.
    """

    box: Box
    fine_columns: int
    fine_rows: int
    merge: Cell = (1, 1)

    @classmethod
    def within_range(cls, box: Box, reach: float) -> Grid:
        """Return the paper's grid, b = ⌈√2 / r⌉: any two points of a cell are within `reach`."""
        columns, rows = (max(1, ceil(math.sqrt(2) * s / reach)) for s in (box.width, box.height))
        return cls(box, columns, rows)

    @property
    def columns(self) -> int:
        return self.fine_columns // self.merge[0]

    @property
    def rows(self) -> int:
        return self.fine_rows // self.merge[1]

    def cell(self, point: Point) -> Cell:
        """Return the cell that holds `point`, or the nearest one."""
        column = int((point[0] - self.box.xmin) / self.box.width * self.fine_columns)
        row = int((point[1] - self.box.ymin) / self.box.height * self.fine_rows)
        return (
            min(max(column, 0), self.fine_columns - 1) // self.merge[0],
            min(max(row, 0), self.fine_rows - 1) // self.merge[1],
        )

    def cells(self, points: Points) -> Ids:
        """Return `cell` for many points, as an (n, 2) array."""
        fine = np.array([self.fine_columns, self.fine_rows])
        scaled = (points - self.box[:2]) / (self.box.width, self.box.height) * fine
        cells: Ids = np.clip(scaled.astype(np.int64), 0, fine - 1) // self.merge
        return cells

    def inside(self, cell: Cell, points: Points) -> NDArray[np.bool_]:
        """Return which of `points` lie in `cell`."""
        box, xs = self.bounds(cell), points[:, 0]
        left = -math.inf if cell[0] == 0 else box.xmin - box.width / 100
        right = math.inf if cell[0] == self.columns - 1 else box.xmax + box.width / 100
        inside: NDArray[np.bool_] = (xs >= left) & (xs <= right)  # leaves few to look at closely
        inside[inside] = (self.cells(points[inside]) == cell).all(axis=1)
        return inside

    def bounds(self, cell: Cell) -> Box:
        width, height = self.box.width / self.columns, self.box.height / self.rows
        x, y = self.box.xmin + cell[0] * width, self.box.ymin + cell[1] * height
        return Box(x, y, x + width, y + height)
