"""Random floor plans: rooms, halls, mazes, aisles and scattered blocks.

A plan is first drawn in square tiles. A door or a corridor is one tile wide.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ta_core.model.floor.plan import FREE, OCCUPIED, FloorPlan
from ta_core.model.geometry import Mask, Point


class DrawnFloor(NamedTuple):
    """A plan, and the centres of its free tiles, which are all connected."""

    plan: FloorPlan
    centres: list[Point]
    narrow: list[Point]  # those in doors, corridors and dead ends


def draw_floor(random: Random, tiles: int, tile: float) -> DrawnFloor:
    """Return a floor with about `tiles` free tiles, each `tile` metres wide."""
    draw, free_share = random.choice(_STYLES)
    aspect = random.choice((1, 1, 1.5, 3))
    rows = max(5, round(math.sqrt(tiles / free_share / aspect))) | 1
    columns = max(5, round(tiles / free_share / rows)) | 1
    free = np.pad(_largest_part(draw(random, rows, columns)), 1)

    # Some maps have finer cells, and some of those lie askew, as a scanned building does.
    pixels = random.choice((1, 1, 2, 5, 8))
    turn = cmath.rect(1, random.uniform(0, math.tau)) if pixels == 8 else 1 + 0j
    scale = tile * (1.2 if pixels == 8 else 1.0)  # the steps of a slanted wall narrow a corridor
    outline = turn * (np.array([0, 1, 0, 1]) * free.shape[1] + np.array([0, 0, 1j, 1j]) * len(free))
    low = complex(outline.real.min(), outline.imag.min())
    y, x = np.mgrid[: np.ptp(outline.imag) * pixels, : np.ptp(outline.real) * pixels]
    source = (low + (x + 0.5 + 1j * (y + 0.5)) / pixels) / turn
    row = np.clip(source.imag, 0, free.shape[0] - 1).astype(int)
    column = np.clip(source.real, 0, free.shape[1] - 1).astype(int)
    origin = random.choice((0, complex(random.uniform(-50, 50), random.uniform(-50, 50)) * tile))
    cells = np.where(free[row, column], FREE, OCCUPIED).astype(np.int8)

    def centres(chosen: Mask) -> list[Point]:
        places = origin + scale * (turn * ((np.argwhere(chosen) + 0.5) @ (1j, 1)) - low)
        return [(place.real, place.imag) for place in places.tolist()]

    wide = ndimage.binary_opening(free, np.ones((2, 2)))
    plan = FloorPlan(cells, scale / pixels, (origin.real, origin.imag))
    return DrawnFloor(plan, centres(free), centres(free & ~wide))


def rooms_plan(random: Random, rows: int, columns: int) -> FloorPlan:
    """Return rooms with doors, in cells of 1 m."""
    return _plan(_rooms(random, rows, columns))


def halls_plan(random: Random, rows: int, columns: int) -> FloorPlan:
    """Return irregular halls that passages join, as on a game's map, in cells of 1 m."""
    noise = np.random.default_rng(random.getrandbits(64)).normal(size=(rows, columns))
    height = ndimage.gaussian_filter(noise, 2.5)
    return _plan(height > np.quantile(height, 0.4))


def maze_plan(random: Random, corridors: int, width: int) -> FloorPlan:
    """Return a square maze, so many corridors across, each `width` cells of 1 m wide."""
    free = _maze(random, 2 * corridors - 1, 2 * corridors - 1)
    sizes = np.resize([width, 1], len(free))
    return _plan(free.repeat(sizes, axis=0).repeat(sizes, axis=1))


def aisles_plan(random: Random) -> FloorPlan:
    """Return two blocks of shelves, in cells of 1 m. Aisles are one cell wide, and roads two."""
    shelves, length = random.randint(8, 11), random.randint(14, 18)
    free = np.ones((2 * shelves + 3, 2 * length + 6), dtype=bool)
    free[2:-2:2, 2 : 2 + length] = free[2:-2:2, 4 + length : -2] = False
    return _plan(free)


def _plan(free: Mask) -> FloorPlan:
    return FloorPlan(np.where(_largest_part(free), FREE, OCCUPIED).astype(np.int8), 1.0, (0, 0))


def _largest_part(free: Mask) -> Mask:
    parts = ndimage.label(free)[0]
    return np.asarray(parts == 1 + np.bincount(parts[parts > 0] - 1).argmax())


def _rooms(random: Random, rows: int, columns: int) -> Mask:
    """Split the floor by walls, over and over. Each wall has a door or two."""
    free, largest = np.ones((rows, columns), dtype=bool), random.choice((3, 5, 7))

    def split(room: Mask) -> None:
        room = room if len(room) >= room.shape[1] else room.T
        if len(room) > largest:
            wall = random.randrange(1, len(room) - 1, 2)
            room[wall] = False
            for _ in range(random.choice((1, 1, 2))):
                room[wall, random.randrange(0, room.shape[1], 2)] = True
            split(room[:wall])
            split(room[wall + 1 :])

    split(free)
    return free


def _maze(random: Random, rows: int, columns: int) -> Mask:
    """Corridors with dead ends, perhaps with some loops and halls."""
    free = np.zeros((rows, columns), dtype=bool)
    free[0, 0], trail = True, [(0, 0)]
    while trail:
        row, column = trail[index := random.choice((-1, -1, random.randrange(len(trail))))]
        around = (row + 2, column), (row - 2, column), (row, column + 2), (row, column - 2)
        new = [(r, c) for r, c in around if 0 <= r < rows and 0 <= c < columns and not free[r, c]]
        if new:
            trail.append(cell := random.choice(new))
            free[cell] = free[(cell[0] + row) // 2, (cell[1] + column) // 2] = True
        else:
            del trail[index]
    for _ in range(random.choice((0, 1, 2)) * free.size // 100):
        row, column = random.randrange(0, rows, 2), random.randrange(0, columns, 2)
        free[row : row + random.choice((1, 3, 5)), column : column + 3] = True
    return free


def _aisles(random: Random, rows: int, columns: int) -> Mask:
    """Rows of shelves. The aisles between them may be closed at one end."""
    free = np.ones((rows, columns), dtype=bool)
    free[1::2, random.choice((1, 2, 3)) : columns - random.choice((0, 1, 2))] = False
    free[:, random.choice((columns, 6, 9)) :: 8] = True
    return free


def _blocks(random: Random, rows: int, columns: int) -> Mask:
    """Single blocked tiles, many of which touch at a corner."""
    share = random.uniform(0.1, 0.3)
    return np.array([[random.random() > share for _ in range(columns)] for _ in range(rows)])


_STYLES: tuple[tuple[Callable[[Random, int, int], Mask], float], ...] = (  # and the share left free
    (_rooms, 0.75),
    (_rooms, 0.75),
    (_maze, 0.55),
    (_aisles, 0.65),
    (_blocks, 0.75),
)
