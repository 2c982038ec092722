"""Nooks: floor that a wall hides from the site of its own cell, so that a search may pass it by."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Grid, Points

_SAMPLES = 16  # along a cell's side, at most
_ROUNDS = 6  # nooks in a cell, at most


@lru_cache(maxsize=8)
def nooks_of(floor: MappedFloor, grid: Grid) -> Points:
    """Return points with room for the body that see what the sites of `grid` do not."""
    points = _samples_near_walls(floor, grid)
    columns, rows = grid.cells(points).T
    cells = rows * grid.columns + columns
    watched, watchers = floor.sites(grid)
    nooks = [np.zeros((0, 2))]
    for _ in range(_ROUNDS):
        hidden = np.ones(len(points), dtype=bool)
        if (has_watcher := np.isin(cells, watched)).any():
            own = watchers[np.searchsorted(watched, cells[has_watcher])]
            hidden[has_watcher] = ~floor.in_sight(own, points[has_watcher])
        points, cells = points[hidden], cells[hidden]
        watched, firsts = np.unique(cells, return_index=True)
        nooks.append(watchers := points[firsts])
    return np.vstack(nooks)


def _samples_near_walls(floor: MappedFloor, grid: Grid) -> Points:
    """Return centres of the map's cells that have room, in those cells of `grid` with a wall."""
    plan = floor.plan
    span = round(grid.bounds((0, 0)).side / plan.resolution)
    if span < 2:
        return np.zeros((0, 2))
    left, bottom = np.round(plan.in_cells(np.array([grid.box[:2]]))[0]).astype(int)
    free = np.zeros((grid.rows * span, grid.columns * span), dtype=bool)
    part = plan.free[bottom : bottom + free.shape[0], left : left + free.shape[1]]
    free[: part.shape[0], : part.shape[1]] = part
    blocks = free.reshape(grid.rows, span, grid.columns, span)
    rows, columns = np.nonzero(blocks.any(axis=(1, 3)) & ~blocks.all(axis=(1, 3)))
    step = math.ceil(span / _SAMPLES)
    cell, up, across = np.nonzero(blocks[rows, ::step, columns, ::step])
    places = np.column_stack([columns[cell] * span + across * step, rows[cell] * span + up * step])
    points = grid.box[:2] + (places + 0.5) * plan.resolution
    return np.asarray(points[floor.has_room(points)])
