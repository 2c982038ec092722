"""Places about a radius apart at which a body has room, and which of them it can drive between.

All is worked out on first use, so a map of any size costs only what robots have searched of it.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import lru_cache

from ta_core.model.floor.rays import ray_caster
from ta_core.robot.avoidance.plane import clamp, unit
from ta_core.robot.avoidance.walls import ArenaEdge, MapWalls, is_narrow, push_off_walls
from ta_core.robot.clearance import Clearance

Cell = tuple[int, int]

_KEPT = 1.2  # times the least distance from a wall, where there is room
_AXES = [cmath.rect(1, math.pi * k / 4) for k in range(4)]
_AROUND = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y]
_NEAR = [(x, y) for x in range(-3, 4) for y in range(-3, 4) if 0 < x * x + y * y < 10]
_BESIDE_A_LANE = 0.4  # of the nuisance of standing in it


@lru_cache(maxsize=8)
def lattice(walls: ArenaEdge | MapWalls, clearance: Clearance) -> Lattice:
    """Return the lattice, which all robots in a process share."""
    return Lattice(walls, clearance)


class Lattice:
    """A square cell has one place, or none. Near a wall, that is off the cell's centre."""

    def __init__(self, walls: ArenaEdge | MapWalls, clearance: Clearance) -> None:
        self._walls, self._clearance, self._side = walls, clearance, 0.4 * clearance.clear or 1.0
        self._places: dict[Cell, complex | None] = {}
        self._links: dict[Cell, list[tuple[Cell, complex]]] = {}
        self._in_lane: dict[Cell, bool] = {}
        self._nuisance: dict[Cell, float] = {}

    def around(self, at: complex) -> list[tuple[Cell, complex]]:
        """Return the cells nearby, with their places, to which a body can drive from `at`."""
        return self._reached(at, self._cell(at), [(0, 0), *_AROUND])

    def links(self, cell: Cell) -> list[tuple[Cell, complex]]:
        """Return `around` for the place of `cell`."""
        if cell not in self._links:
            place = self._place(cell)
            self._links[cell] = [] if place is None else self._reached(place, cell, _AROUND)
        return self._links[cell]

    def nuisance(self, cell: Cell) -> float:
        """Return 1 if a body there closes a door or a lane, less before one, and 0 in the open."""
        if cell not in self._nuisance:
            beside = (self._is_in_lane((cell[0] + x, cell[1] + y)) for x, y in _NEAR)
            self._nuisance[cell] = 1.0 if self._is_in_lane(cell) else _BESIDE_A_LANE * any(beside)
        return self._nuisance[cell]

    def in_lanes(self, points: Sequence[complex]) -> list[complex]:
        """Return those of `points` that lie in a door or a lane, thinned to one for each spot."""
        found: list[complex] = []
        for point in points:
            cell = self._cell(point)
            if self._is_in_lane(cell) and all(abs(point - p) > 3 * self._side for p in found):
                found.append(point)
        return found

    def _cell(self, point: complex) -> Cell:
        return round(point.real / self._side), round(point.imag / self._side)

    def _reached(self, at: complex, cell: Cell, steps: list[Cell]) -> list[tuple[Cell, complex]]:
        found = []
        for other in ((cell[0] + x, cell[1] + y) for x, y in steps):
            if (place := self._place(other)) is not None:
                gap = abs(place - at)
                if self._walls.room(at, unit(place - at), gap) >= gap:
                    found.append((other, place))
        return found

    def _place(self, cell: Cell) -> complex | None:
        if cell not in self._places:
            centre, walls = complex(*cell) * self._side, self._walls
            if isinstance(walls, ArenaEdge):
                place, has_room = clamp(walls.box, centre), True
            else:
                rays = walls.rays
                place = push_off_walls(ray_caster(rays.plan, _KEPT * rays.radius), centre)
                has_room = rays.plan.is_free_at(place) and rays.nearest_wall(place)[0] > rays.radius
            self._places[cell] = place if has_room and abs(place - centre) < self._side else None
        return self._places[cell]

    def _is_in_lane(self, cell: Cell) -> bool:
        if cell not in self._in_lane:
            at = self._place(cell)
            self._in_lane[cell] = at is not None and any(self._runs(at, axis) for axis in _AXES)
        return self._in_lane[cell]

    def _runs(self, at: complex, axis: complex) -> bool:
        """Return whether a door or a lane runs along `axis`, unlike a room's corner."""
        walls, clearance, depth = self._walls, self._clearance, 1.5 * self._clearance.clear
        if not is_narrow(walls, at, axis, clearance):
            return False
        ends = [at + way * depth for way in (axis, -axis) if walls.room(at, way, depth) >= depth]
        return len(ends) == 2 or any(is_narrow(walls, end, axis, clearance) for end in ends)
