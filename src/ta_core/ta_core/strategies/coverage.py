"""The coverage grid: which cells of the arena have been wholly within a sensor's range."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ta_core.model.floor.paths import Floor, MappedFloor
from ta_core.model.floor.sites import Sites, sites_of
from ta_core.model.geometry import Grid, Ids, Mask, Point, Points
from ta_core.model.packets import Word

WORD_BITS = 31  # a `Word` is a signed 32-bit integer on the wire
WORD_MASK = (1 << WORD_BITS) - 1


class CoverageGrid:
    """A bitmap with one bit for each cell of `grid`, set once the cell has been seen.

    The bitmap runs row by row, with a whole number of words in each row. Robots that use the same
    `grid` can exchange its words. On a map, only cells with room for the body count, and a cell's
    site stands in for its centre.
    """

    def __init__(self, grid: Grid, r_sense: float, floor: Floor | None = None) -> None:
        self.grid, self.r_sense = grid, r_sense
        self._floor = floor if isinstance(floor, MappedFloor) else None
        self._joined: Mask | None = None  # the sites in the robot's own region of the floor
        self.seen: dict[int, int] = {}  # the words that have any bit set, by place
        cell = grid.bounds((0, 0))
        self.reach = r_sense - cell.diagonal / 2  # a cell with its centre this near is seen whole
        self._first_centre, self._cell_size = cell.centre, (cell.width, cell.height)
        self._columns, self._rows = grid.columns, grid.rows
        self._row_words = -(-grid.columns // WORD_BITS)
        self._word_count = self._row_words * grid.rows

    @property
    def cell_count(self) -> int:
        return self._columns * self._rows

    def visible_from(self, position: Point) -> Iterator[Word]:
        """Yield the cells that lie wholly within `r_sense` of `position`, and in sight of it.

        Cells that are marked as seen may be left out.
        """
        if self._floor:
            yield from self._in_sight(sites_of(self._floor, self.grid), position)
            return
        width, height = self._cell_size
        x, y = position[0] - self._first_centre[0], position[1] - self._first_centre[1]
        for row in _span(y, self.reach, height, self._rows):
            half = math.sqrt(max(self.reach**2 - (row * height - y) ** 2, 0.0))
            if columns := _span(x, half, width, self._columns):
                bits = (1 << columns.stop) - (1 << columns.start)
                for word in range(columns[0] // WORD_BITS, columns[-1] // WORD_BITS + 1):
                    yield Word(row * self._row_words + word, bits >> word * WORD_BITS & WORD_MASK)

    def _in_sight(self, sites: Sites, position: Point) -> Iterator[Word]:
        near = sites.near(position, self.r_sense)
        new = [not self.seen.get(place, 0) & bit for place, bit in self._words(sites.cells[near])]
        return self._words(sites.cells[sites.in_sight(position, near[np.array(new, dtype=bool)])])

    def _words(self, cells: Ids) -> Iterator[Word]:
        rows, columns = np.divmod(cells, self._columns)
        places, bits = rows * self._row_words + columns // WORD_BITS, 1 << columns % WORD_BITS
        return map(Word, places.tolist(), bits.tolist())

    def cell_at(self, point: Point) -> Word:
        """Return the one cell that holds `point`."""
        column, row = self.grid.cell(point)
        return Word(row * self._row_words + column // WORD_BITS, 1 << column % WORD_BITS)

    def mark(self, words: Iterable[Word]) -> list[Word]:
        """Mark these cells as seen, and return those that were not. Bad places are ignored."""
        seen, added = self.seen, []
        for place, bits in words:
            old = seen.get(place, 0)
            if (new := bits & ~old & WORD_MASK) and 0 <= place < self._word_count:
                seen[place] = old | new
                added.append(Word(place, new))
        return added

    def is_seen(self, point: Point) -> bool:
        place, bit = self.cell_at(point)
        return bool(self.seen.get(place, 0) & bit)

    def unseen_centres(self, position: Point | None = None) -> Points:
        """Return the centre of each cell that has not been seen, row by row.

        Given the robot's `position`, leave out those that walls cut off from it.
        """
        words = np.zeros(self._word_count, dtype="<u4")
        words[list(self.seen)] = list(self.seen.values())
        bits = np.unpackbits((~words).view(np.uint8), bitorder="little").view(bool)
        unseen = bits.reshape(-1, 32)[:, :WORD_BITS].reshape(self._rows, -1)[:, : self._columns]
        if self._floor:
            sites = sites_of(self._floor, self.grid)
            if position and (self._joined is None or not self._joined.any()):
                self._joined = sites.joined(position)
            left = unseen.ravel()[sites.cells]
            return np.asarray(sites.points[left if self._joined is None else left & self._joined])
        rows, columns = np.nonzero(unseen)
        centres = np.empty((len(rows), 2))
        for axis, index in enumerate((columns, rows)):
            centres[:, axis] = index * self._cell_size[axis] + self._first_centre[axis]
        return centres


def _span(middle: float, half: float, step: float, count: int) -> range:
    """Return each i below `count` for which i·step is within `half` of `middle`."""
    first, last = math.ceil((middle - half) / step), math.floor((middle + half) / step)
    return range(max(first, 0), min(last + 1, count))
