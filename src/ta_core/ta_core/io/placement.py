"""Random points for a scenario that gives only their number."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from ta_core.model.errors import InputError
from ta_core.model.geometry import Box, Cell, Point

_CLUSTERS = 5
_SPREAD = 0.06  # a cluster's standard deviation, as a share of the arena's width and height
_SPACING = 3.0  # between the centres of bodies, in radii
_CLEARANCE = 1.5  # from a centre to a wall, in radii
_DRAWS = 200  # for each body, before the arena counts as full
_BATCH = 1024  # fixed, so that a larger count only adds points


def place(
    count: int, arena: Box, rng: np.random.Generator, *, clustered: bool, radius: float
) -> tuple[Point, ...]:
    """Return `count` points. Bodies of `radius` on them are clear of each other and the walls."""
    if radius == 0:
        return tuple(islice(_draw(arena, rng, clustered), count))
    room, gap = arena.inset(_CLEARANCE * radius), _SPACING * radius
    # Random discs jam when they cover 54.7% of the floor, and all but stop well before that.
    fits = count <= max(1, 0.7 * (room.width + gap) * (room.height + gap) / gap**2)
    if fits and min(arena.width, arena.height) >= 2 * radius:
        draws = islice(_draw(room, rng, clustered), _DRAWS * min(count, 1000) + 10 * count)
        points = tuple(islice(_spaced(draws, gap), count))
        if len(points) == count:
            return points
    raise InputError(
        f"{count} bodies of radius {radius:g} do not fit at random into the arena {list(arena)}"
        f"{' in clusters' if clustered else ''}; enlarge it, use fewer, or list the points"
    )


def _draw(box: Box, rng: np.random.Generator, clustered: bool) -> Iterator[Point]:
    centres = rng.uniform(0.1, 0.9, (_CLUSTERS, 2))
    while True:
        if clustered:
            unit = rng.normal(centres[rng.integers(_CLUSTERS, size=_BATCH)], _SPREAD)
            unit = unit[((unit >= 0) & (unit <= 1)).all(axis=1)]
        else:
            unit = rng.random((_BATCH, 2))
        scaled = np.minimum(unit * (box.width, box.height) + box[:2], box[2:])
        yield from map(tuple, scaled.tolist())


def _spaced(points: Iterator[Point], gap: float) -> Iterator[Point]:
    """Yield the points that are at least `gap` from all that were yielded before."""
    kept: dict[Cell, list[Point]] = {}
    for point in points:
        column, row = math.floor(point[0] / gap), math.floor(point[1] / gap)
        around = product(range(column - 1, column + 2), range(row - 1, row + 2))
        if all(math.dist(point, other) >= gap for cell in around for other in kept.get(cell, ())):
            kept.setdefault((column, row), []).append(point)
            yield point
