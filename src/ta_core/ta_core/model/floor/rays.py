"""The one ray caster: what a disc meets as it moves in a straight line over a floor plan.

Sight and radio use it with a radius of 0. It is exact: the walls are sorted into square buckets,
and a ray is tested against those in the buckets along it.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ta_core.model.floor.plan import FloorPlan
from ta_core.model.geometry import Ids, Mask, Vectors, as_points, ranges

_BATCH = 100_000  # samples along rays at once
_Wall = tuple[complex, complex, float]  # its start, its direction's conjugate, and its length


@lru_cache(maxsize=32)
def ray_caster(plan: FloorPlan, radius: float = 0.0) -> RayCaster:
    """Return the caster for discs of `radius`, which all callers in a process share."""
    return RayCaster(plan, radius)


class RayCaster:
    """Points and directions are complex numbers, x + iy. A ray starts on the free floor."""

    def __init__(self, plan: FloorPlan, radius: float) -> None:
        self.plan = plan
        self.radius = max(radius, plan.epsilon / 4)  # no ray slips between touching corners
        self._starts, directions, self._lengths = plan.walls
        self._turns = directions.conj()  # times an offset, this gives it in the wall's frame
        box = plan.free_box
        spacing = math.sqrt(box.width * box.height / len(self._starts))
        self._side = max(plan.resolution, self.radius, spacing / 2)
        # A bucket lists every wall that is this near to it. Samples are a bucket's side apart.
        self.reach = self.radius + self._side / 2
        self._origin = complex(box.xmin, box.ymin)
        self._columns = int(box.width / self._side) + 1
        self._rows = int(box.height / self._side) + 1
        self._first, self._listed = self._sort_walls(self._starts + directions * self._lengths)
        self._buckets: dict[tuple[float, float], list[_Wall]] = {}  # the same, made on first use

    def clear(self, starts: Vectors, ends: Vectors) -> Mask:
        """Return which segments cross no wall, and pass every corner at `radius` or more.

        If there is room for the disc at both ends, that means that it touches nothing on the way.
        """
        starts, ends = np.broadcast_arrays(starts, ends)
        offsets = ends - starts
        lengths = np.abs(offsets)
        directions = offsets / np.maximum(lengths, 1e-300)
        samples = (lengths / self._side).astype(np.int64) + 1
        clear = np.ones(len(starts), dtype=bool)
        # Most blocked rays are blocked early, so many rays go a short way first.
        active, done = np.arange(len(starts)), 0
        while len(active):
            count = max(4, done, 2000 // len(active))
            step = max(1, _BATCH // count)
            for first in range(0, len(active), step):
                rays = active[first : first + step]
                owner, sample = ranges(done, np.minimum(samples[rays], done + count))
                rays = rays[owner]
                along = np.minimum((sample + 0.5) * self._side, lengths[rays])
                owner, walls = self._walls_near(starts[rays] + directions[rays] * along)
                rays = rays[owner]
                hit = self._hits(starts[rays], directions[rays], lengths[rays], walls)
                clear[rays[hit]] = False
            done += count
            active = active[clear[active] & (samples[active] > done)]
        return clear

    def room(self, start: complex, direction: complex, limit: float) -> float:
        """Return how far, up to `limit`, the disc can move in a unit `direction`.

        A disc that already overlaps a wall may move away from it.
        """
        radius, side, along, back = self.radius, self._side, 0.0, direction.conjugate()
        while along < limit:
            middle = along + side / 2
            walls = self._bucket(start + direction * (middle if middle < limit else limit))
            for wall, turn, length in walls:
                way = direction * turn
                if way.imag < -1e-12 and (here := (start - wall) * turn).imag >= 0:
                    to_face = (here.imag - radius) / -way.imag if here.imag > radius else 0.0
                    if to_face < limit and 0 <= here.real + to_face * way.real <= length:
                        limit = to_face
                corner = (wall - start) * back
                if -radius < corner.imag < radius and corner.real > 0:
                    to_corner = corner.real - math.sqrt(radius * radius - corner.imag**2)
                    limit = min(limit, max(to_corner, 0.0))
            along += side
        return limit

    def reaches(self, start: complex, end: complex) -> bool:
        """Return whether the disc has `room` all the way from `start` to `end`."""
        length = abs(end - start)
        return not length or self.room(start, (end - start) / length, length) >= length

    def clearances(self, points: Vectors) -> NDArray[np.float64]:
        """Return each point's distance from the nearest wall: at most `reach`, and 0 in a wall."""
        clearances = np.where(self.plan.is_free(as_points(points)), self.reach, 0.0)
        for first in range(0, len(points), _BATCH):
            owner, walls = self._walls_near(points[first : first + _BATCH])
            here = (points[first + owner] - self._starts[walls]) * self._turns[walls]
            distances = np.abs(here - np.clip(here.real, 0, self._lengths[walls]))
            np.minimum.at(clearances, first + owner, distances)
        return clearances

    def nearest_wall(self, point: complex) -> tuple[float, complex]:
        """Return the distance to the nearest wall, negative inside it, and the unit way out.

        With no wall within `reach`, return that and 0.
        """
        least, nearest = self.reach, None
        for wall, turn, length in self._bucket(point):
            here = (point - wall) * turn
            offset = here - min(max(here.real, 0.0), length)
            if abs(offset) < least:
                least, nearest = abs(offset), (offset, turn)
        if nearest is None:
            return least, 0j
        offset, turn = nearest
        if offset.real:  # it is nearest to a corner, which has free floor on either side
            least *= 1 if self.plan.is_free_at(point) else -1
        else:
            least = offset.imag
        return least, (offset / least if least else 1j) / turn

    def _hits(
        self, starts: Vectors, directions: Vectors, lengths: NDArray[np.float64], walls: Ids
    ) -> Mask:
        """Test pairs of a ray and a wall. Every corner is the start of some wall."""
        into_ray_frame = directions.conj()
        first = (self._starts[walls] - starts) * into_ray_frame
        span = self._turns[walls].conj() * self._lengths[walls] * into_ray_frame
        x, y = first.real, first.imag
        passes_corner = (np.abs(y) < self.radius) & (x > 0) & (x < lengths)
        straddles = y * (y + span.imag) < 0
        crossing = x - y * span.real / np.where(straddles, span.imag, 1.0)
        return np.asarray(passes_corner | (straddles & (crossing >= 0) & (crossing <= lengths)))

    def _sort_walls(self, ends: Vectors) -> tuple[Ids, Ids]:
        """Return where each bucket's walls begin in one long list, and that list."""
        both = np.stack([as_points(self._starts), as_points(ends)])
        low, high = (
            self._cells(points[:, 0] + 1j * points[:, 1])
            for points in (both.min(axis=0) - self.reach, both.max(axis=0) + self.reach)
        )
        walls, columns = ranges(low[0], high[0] + 1)
        owner, rows = ranges(low[1][walls], high[1][walls] + 1)
        buckets = rows * self._columns + columns[owner]
        counts = np.bincount(buckets, minlength=self._rows * self._columns)
        return np.append(0, counts.cumsum()), walls[owner][np.argsort(buckets, kind="stable")]

    def _cells(self, points: Vectors) -> tuple[Ids, Ids]:
        scaled = (points - self._origin) * (1 / self._side)
        columns = np.minimum(np.maximum(scaled.real, 0), self._columns - 1)
        rows = np.minimum(np.maximum(scaled.imag, 0), self._rows - 1)
        return columns.astype(np.int64), rows.astype(np.int64)

    def _walls_near(self, points: Vectors) -> tuple[Ids, Ids]:
        """Return pairs of an index into `points` and a wall in that point's bucket."""
        columns, rows = self._cells(points)
        buckets = rows * self._columns + columns
        owner, places = ranges(self._first[buckets], self._first[buckets + 1])
        return owner, self._listed[places]

    def _bucket(self, point: complex) -> list[_Wall]:
        scaled = (point - self._origin) / self._side
        if (walls := self._buckets.get(cell := (scaled.real // 1, scaled.imag // 1))) is None:
            column = min(max(int(cell[0]), 0), self._columns - 1)
            bucket = min(max(int(cell[1]), 0), self._rows - 1) * self._columns + column
            ids = self._listed[self._first[bucket] : self._first[bucket + 1]]
            columns = (self._starts[ids], self._turns[ids], self._lengths[ids])
            walls = self._buckets[cell] = list(zip(*(c.tolist() for c in columns), strict=True))
        return walls
