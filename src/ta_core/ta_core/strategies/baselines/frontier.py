"""Frontier search for the baselines: drive to the nearest cell that no robot has seen."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ta_core.model.geometry import Grid, Point
from ta_core.model.mission import Settings
from ta_core.strategies.coverage import CoverageGrid

MAX_CELLS = 250_000


def coverage_grid(settings: Settings) -> CoverageGrid:
    """Return an empty grid with cells at most half of `r_sense` wide. `r_sense` is finite."""
    cells = Grid.within_range(settings.arena, settings.r_sense / math.sqrt(2))
    return CoverageGrid(cells, settings.r_sense)


def nearest_unseen(coverage: CoverageGrid, position: Point, taken: Iterable[Point]) -> Point | None:
    """Return the nearest unseen cell's centre, if possible one that is not in view from `taken`.

    A tie goes to the lowest x, and then the lowest y. Return None if every cell has been seen.
    """
    centres = coverage.unseen_centres()
    if not len(centres):
        return None
    xs, ys = centres.T
    cost = np.hypot(xs - position[0], ys - position[1])
    for x, y in taken:
        cost += coverage.grid.box.diagonal * (np.hypot(xs - x, ys - y) <= coverage.reach)
    x, y = min(centres[cost == cost.min()].tolist())
    return x, y
