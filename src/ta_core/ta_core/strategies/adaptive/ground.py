"""A bitmap of the ground that has been in full view, and the patches that have not."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Grid, Ids, Point, Points, ceil
from ta_core.model.mission import Settings
from ta_core.model.packets import Word
from ta_core.strategies.adaptive.facts import WORD_BITS, WORD_MASK

MAX_CELLS = 1_000_000
_EASY_CELLS = 40_000  # past this many, cells grow from a quarter of r_sense to the whole of it
_PATCH = 1.5  # of r_sense: the side of a patch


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
        self.r_sense = r_sense
        self.grid = Grid(arena, ceil(arena.width / side), ceil(arena.height / side))
        self._cell = self.grid.bounds((0, 0))
        self._reach = r_sense - self._cell.diagonal / 2
        self._row_words = -(-self.grid.columns // WORD_BITS)
        self.patch_side = round(_PATCH * r_sense / side)  # in cells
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

    def patch_of(self, points: Points) -> Ids:
        columns, rows = (self.grid.cells(points) // self.patch_side).T
        return np.asarray(rows * self.grid.columns + columns)

    def unseen(self, seen: dict[int, int]) -> Points:
        """Return the centre of each cell that has no bit in `seen`."""
        words = np.zeros(self.word_count, dtype=np.int32)
        words[list(seen)] = list(seen.values())
        bits = words[:, None] >> np.arange(WORD_BITS, dtype=np.int32) & 1
        rows, columns = np.nonzero(bits.reshape(self.grid.rows, -1)[:, : self.grid.columns] == 0)
        size = self._cell.width, self._cell.height
        return np.asarray(np.column_stack([columns, rows]) * size + self._cell.centre)


class Search(NamedTuple):
    """How far a search has come: by word, a bit for each cell that has been seen."""

    ground: Ground
    seen: dict[int, int]

    def mark(self, words: Iterable[Word]) -> None:
        for place, bits in words:
            self.seen[place] = self.seen.get(place, 0) | bits

    def has_seen(self, point: Point) -> bool:
        place, bit = self.ground.word_at(point)
        return bool(self.seen.get(place, 0) & bit)

    def patches(self) -> Patches:
        cells = self.ground.unseen(self.seen)
        patch = self.ground.patch_of(cells)
        counts = np.bincount(patch)
        ids = np.flatnonzero(counts)
        sums = np.column_stack([np.bincount(patch, cells[:, axis])[ids] for axis in (0, 1)])
        return Patches(ids, sums / counts[ids, None], counts[ids] / self.ground.patch_side**2)

    def spot(self, patch: int) -> Point:
        """Return the unseen cell of `patch` that is the most central among them."""
        cells = self.ground.unseen(self.seen)
        cells = cells[self.ground.patch_of(cells) == patch]
        x, y = cells[np.hypot(*(cells - cells.mean(axis=0)).T).argmin()].tolist()
        return x, y


def _span(middle: float, half: float, step: float, count: int) -> range:
    """Return each i below `count` for which i·step is within `half` of `middle`."""
    first, last = math.ceil((middle - half) / step), math.floor((middle + half) / step)
    return range(max(first, 0), min(last + 1, count))
