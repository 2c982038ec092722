"""Finds the pairs of points that may see each other, in time that grows with what they see.

Testing every pair of a map's corners would take time that grows with the square of its area.
Here the free floor is cut into rectangles. A wedge of directions spreads upwards from each point,
from one rectangle into those above it, and walls narrow and split it on the way.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ta_core.model.floor.plan import FloorPlan, runs
from ta_core.model.geometry import Ids, Points, ranges

_SOURCES = 8192  # at once
_PAIRS = 500_000  # at once


def pairs_in_sight(
    plan: FloorPlan, points: Points, angles: NDArray[np.float64], half_width: float
) -> Iterator[tuple[Ids, Ids]]:
    """Yield batches of pairs of indices into `points`, which lie on the free floor.

    They include every pair in which the second is in sight of the first, not below it, and within
    `half_width` of the first's angle. Each such wedge lies between 0 and π.
    """
    floor = _Rectangles(plan)
    x, y = plan.in_cells(points).T
    homes = floor.holding(x, y)
    by_home = np.argsort(homes, kind="stable")
    first = np.searchsorted(homes[by_home], np.arange(floor.count + 1))
    # A wedge is kept as its least and greatest slope, dx / dy.
    lows, highs = (
        1 / np.tan(np.clip(angles + side * (half_width + 1e-7), 1e-9, np.pi - 1e-9))
        for side in (1, -1)
    )
    for start in range(0, len(points), _SOURCES):
        source = np.arange(start, min(start + _SOURCES, len(points)))
        low, high, inside, at_home = lows[source], highs[source], homes[source], True
        while len(source):
            step = max(1, _PAIRS // max(1, int((first[inside + 1] - first[inside]).max())))
            for part in range(0, len(source), step):
                held = inside[part : part + step]
                wedge, places = ranges(first[held], first[held + 1])
                wedge += part
                near, far = source[wedge], by_home[places]
                dx, dy = x[far] - x[near], y[far] - y[near]
                seen = (low[wedge] * dy <= dx) & (dx <= high[wedge] * dy) & (dy > 0)
                if at_home:  # level pairs have no slope, and always share a rectangle
                    seen |= (np.abs(dy) < 1e-6) & (dx > 0)
                yield near[seen], far[seen]

            rise = floor.top[inside] - y[source]
            left = np.maximum(x[source] + low * rise, floor.left[inside])
            right = np.minimum(x[source] + high * rise, floor.right[inside])
            wedge, inside = floor.overlapping(floor.top[inside], left, right)
            source, rise, at_home = source[wedge], rise[wedge], False
            low = (np.maximum(left[wedge], floor.left[inside]) - x[source]) / rise
            high = (np.minimum(right[wedge], floor.right[inside]) - x[source]) / rise


class _Rectangles:
    """The free floor, in cells: the runs of each row, joined to equal runs above them."""

    def __init__(self, plan: FloorPlan) -> None:
        rows, lefts, rights = runs(plan.free)
        self._pitch = plan.cells.shape[1] + 1
        # Every run on one number line, row after row.
        self._begins, self._ends = rows * self._pitch + lefts, rows * self._pitch + rights
        order = np.lexsort((rows, rights, lefts))
        rows, lefts, rights = rows[order], lefts[order], rights[order]
        same = (np.diff(lefts) == 0) & (np.diff(rights) == 0) & (np.diff(rows) == 1)
        self._of_run = np.empty(len(order), dtype=np.int64)
        self._of_run[order] = np.append(0, np.cumsum(~same))
        last = np.append(~same, True)
        self.left, self.right, self.top = lefts[last], rights[last], rows[last] + 1
        self.count = len(self.top)

    def holding(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> Ids:
        places = np.floor(y) * self._pitch + np.floor(x)
        return np.asarray(self._of_run[np.searchsorted(self._begins, places, side="right") - 1])

    def overlapping(
        self, rows: Ids, left: NDArray[np.float64], right: NDArray[np.float64]
    ) -> tuple[Ids, Ids]:
        """Return pairs of an index into `rows` and a rectangle that its interval overlaps there."""
        first = np.searchsorted(self._ends, rows * self._pitch + left, side="right")
        end = np.searchsorted(self._begins, rows * self._pitch + right)
        owner, found = ranges(first, np.where(left < right, np.maximum(end, first), first))
        return owner, self._of_run[found]
