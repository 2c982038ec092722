"""A bitmap of the ground that has been in full view, and the patches that have not."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.geometry import Grid, Ids, Point, Points, ceil
from ta_core.mission import Settings
from ta_core.packets import Word
from ta_core.strategies.adaptive.facts import WORD_BITS, WORD_MASK

MAX_CELLS = 1_000_000
_EASY_CELLS = 40_000  # past this many, cells grow from a quarter of r_sense to the whole of it
_PATCH = 1.5  # of r_sense: the side of a patch

Bitmap = Mapping[int, int]  # a word's place, and a set bit for each cell that has been seen


class Patches(NamedTuple):
    """The patches with unseen cells in them."""

    ids: Ids
    centres: Points  # of the unseen cells
    unseen: NDArray[np.float64]  # the share of a whole patch


class Ground:
    """How the arena maps to a bitmap: row by row, with a whole number of words in each."""

    def __init__(self, settings: Settings) -> None:
        arena, r_sense = settings.arena, min(settings.r_sense, settings.arena.diagonal)
        side = min(max(r_sense / 4, math.sqrt(arena.width * arena.height / _EASY_CELLS)), r_sense)
        self.grid = Grid(arena, ceil(arena.width / side), ceil(arena.height / side))
        self._cell = self.grid.bounds((0, 0))
        self._reach = r_sense - self._cell.diagonal / 2
        self._row_words = -(-self.grid.columns // WORD_BITS)
        self._patch = round(_PATCH * r_sense / side)  # in cells
        self.word_count = self._row_words * self.grid.rows

    def view(self, position: Point) -> Iterator[Word]:
        """Yield the cells that lie wholly within `r_sense` of `position`."""
        cell, grid = self._cell, self.grid
        x, y = (position[0] - cell.centre[0]), (position[1] - cell.centre[1])
        for row in _span(y, self._reach, cell.height, grid.rows):
            half = math.sqrt(max(self._reach**2 - (row * cell.height - y) ** 2, 0.0))
            if columns := _span(x, half, cell.width, grid.columns):
                bits = (1 << columns.stop) - (1 << columns.start)
                for word in range(columns[0] // WORD_BITS, columns[-1] // WORD_BITS + 1):
                    yield Word(row * self._row_words + word, bits >> word * WORD_BITS & WORD_MASK)

    def word_at(self, point: Point) -> Word:
        """Return the one cell that holds `point`."""
        column, row = self.grid.cell(point)
        return Word(row * self._row_words + column // WORD_BITS, 1 << column % WORD_BITS)

    def is_seen(self, seen: Bitmap, point: Point) -> bool:
        place, bit = self.word_at(point)
        return bool(seen.get(place, 0) & bit)

    def patch_at(self, point: Point) -> int:
        column, row = self.grid.cell(point)
        return row // self._patch * self.grid.columns + column // self._patch

    def patches(self, seen: Bitmap) -> Patches:
        cells, patch = self._unseen(seen)
        counts = np.bincount(patch)
        ids = np.flatnonzero(counts)
        sums = np.column_stack([np.bincount(patch, cells[:, axis])[ids] for axis in (0, 1)])
        return Patches(ids, sums / counts[ids, None], counts[ids] / self._patch**2)

    def spot(self, seen: Bitmap, patch: int) -> Point:
        """Return the unseen cell of `patch` that is the most central among them."""
        cells, patches = self._unseen(seen)
        cells = cells[patches == patch]
        x, y = cells[np.hypot(*(cells - cells.mean(axis=0)).T).argmin()].tolist()
        return x, y

    def _unseen(self, seen: Bitmap) -> tuple[Points, Ids]:
        """Return the centre and the patch of each unseen cell."""
        words = np.zeros(self.word_count, dtype=np.int32)
        words[list(seen)] = list(seen.values())
        bits = words[:, None] >> np.arange(WORD_BITS, dtype=np.int32) & 1
        rows, columns = np.nonzero(bits.reshape(self.grid.rows, -1)[:, : self.grid.columns] == 0)
        size = self._cell.width, self._cell.height
        centres = np.column_stack([columns, rows]) * size + self._cell.centre
        return centres, rows // self._patch * self.grid.columns + columns // self._patch


def _span(middle: float, half: float, step: float, count: int) -> range:
    """Return each i below `count` for which i·step is within `half` of `middle`."""
    first, last = math.ceil((middle - half) / step), math.floor((middle + half) / step)
    return range(max(first, 0), min(last + 1, count))
