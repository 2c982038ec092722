"""The ground that nobody is known to have looked at."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ta_core.model.geometry import Grid, Point
from ta_core.model.mission import Settings

MAX_PATCHES = 250_000


def patches(settings: Settings) -> Grid:
    """Return a grid so fine that a robot sees several cells whole."""
    return Grid.within_range(settings.arena, settings.r_sense / math.sqrt(2))


class Frontier:
    def __init__(self, settings: Settings) -> None:
        self._grid = grid = patches(settings)
        first = grid.bounds((0, 0))
        self._xs = first.centre[0] + first.width * np.arange(grid.columns)
        self._ys = first.centre[1] + first.height * np.arange(grid.rows)
        self._reach = settings.r_sense - first.diagonal / 2
        self._unseen = np.ones((grid.columns, grid.rows), dtype=bool)

    def look(self, point: Point) -> bool:
        """Strike off what is in full view from `point`, and return whether any of it was new."""
        (x, y), reach = point, self._reach
        left, bottom = self._grid.cell((x - reach, y - reach))
        right, top = self._grid.cell((x + reach, y + reach))
        columns, rows = slice(left, right + 1), slice(bottom, top + 1)
        window = self._unseen[columns, rows]
        if not window.any():
            return False
        new = window & (np.hypot(self._xs[columns, None] - x, self._ys[rows] - y) <= reach)
        window[new] = False
        return bool(new.any())

    def give_up(self, point: Point) -> None:
        """Strike off a patch that a body cannot get any nearer to."""
        self._unseen[self._grid.cell(point)] = False

    def nearest(self, position: Point, taken: Iterable[Point]) -> Point | None:
        """Return the nearest unseen patch, if possible one that is not in view from `taken`."""
        columns, rows = np.nonzero(self._unseen)
        if not len(columns):
            return None
        xs, ys = self._xs[columns], self._ys[rows]
        cost = np.hypot(xs - position[0], ys - position[1])
        for x, y in taken:
            cost += self._grid.box.diagonal * (np.hypot(xs - x, ys - y) <= self._reach)
        best = cost.argmin()
        return float(xs[best]), float(ys[best])
