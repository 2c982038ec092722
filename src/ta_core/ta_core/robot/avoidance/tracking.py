"""Follows a path round walls and obstacles, by aiming at its furthest point in straight reach.

The shortest path grazes every corner. So its points are first pushed off the walls, as far as half
a radius or the middle of a gap, and a robot cuts a corner only while that leaves it such room.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise

import numpy as np

from ta_core.model.floor.detours import NO_DISCS, Discs, path_round
from ta_core.model.floor.paths import Floor
from ta_core.model.floor.rays import RayCaster, ray_caster
from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.robot.avoidance.congestion import Congestion
from ta_core.robot.avoidance.plane import Path, cut, passes, unit
from ta_core.robot.avoidance.walls import AIM_MARGIN, MapWalls, is_narrow, push_off_walls
from ta_core.robot.clearance import Clearance

_PREFERRED, _WIDE = 5.0, 3.5  # times `wall_margin`: for points, and for the lines to them
_POINTS_IN_LOOK = 16  # at most
_SHORT = 4  # spacings: how far ahead a robot aims where it has no wide line
_MOST_BENDS = 12  # of a way, which a beacon may hold
_SPARE_ROOM = 0.5  # radii: what a path keeps from obstacles, beyond the least, if it can


class _NoWalls:
    """Answers for a `RayCaster` where there is no map."""

    radius = 0.0

    def reaches(self, start: complex, end: complex) -> bool:
        return True

    def nearest_wall(self, point: complex) -> tuple[float, complex]:
        return math.inf, 0j


class PathTracker:
    """Call `update` at each step. It sets `toward` and `remaining`."""

    def __init__(
        self, settings: Settings, clearance: Clearance, congestion: Congestion | None = None
    ) -> None:
        self.toward = 0j  # the point to aim at
        self.remaining = math.inf  # to the goal, through that point
        self.cut_off = False  # obstacles leave no path, so it follows the map's up to them
        plan, radius, margin = settings.map, settings.radius, settings.wall_margin
        self._floor = settings.floor if plan else Floor(settings.arena.inset(radius))
        self._look, self._spare = clearance.look, _SPARE_ROOM * radius
        self._obstacles = self._avoided = NO_DISCS  # all that it knows; as the path avoids them

        def rays(margins: float) -> RayCaster | _NoWalls:
            return ray_caster(plan, radius + margins * margin) if plan else _NoWalls()

        self._spacing = max(7 * margin, clearance.look / _POINTS_IN_LOOK)
        self._narrow, self._wide = rays(AIM_MARGIN), rays(_WIDE)
        self._preferred = ray_caster(plan, radius + _PREFERRED * margin) if plan else None
        self._walls = MapWalls(ray_caster(plan, self._narrow.radius)) if plan else None
        self._clearance, self._congestion = clearance, congestion
        self._keeps_to_lanes = False  # a path to a refuge, or round an obstacle, does not
        self._bends: list[int] = []  # the points that give the path its shape
        self._is_narrow: dict[int, bool] = {}  # by point
        self._points: list[complex] = []
        self._pushed: dict[int, complex] = {}
        self._to_go: list[float] = []  # from each point
        self._index = 0

    def standing_place(self, goal: complex) -> complex:
        """Return `goal`, moved off a wall if a robot could not aim that near to it."""
        rays, place = self._narrow, goal
        for _ in range(4):
            distance, away = rays.nearest_wall(place)
            if not 0 < distance < rays.radius:
                break
            place += away * (1.001 * rays.radius - distance)
        return place

    def plan(self, at: complex, goal: complex) -> bool:
        """Find the path from `at` to `goal`, and return whether there is one."""
        centres, radii = self._obstacles
        self._avoided, self.cut_off = NO_DISCS, False
        path = self._floor.path(_point(at), _point(goal))
        if path is None:
            return False
        if self._congestion and not len(centres):
            path = self._congestion.quickest(path)
        if len(centres):
            self.cut_off = True
            covered = (np.abs(centres - goal) < radii - self._spare / 4).any()
            for spare in () if covered else (self._spare, 0.0):
                discs = Discs(centres, radii + spare)
                if detour := path_round(self._floor, _point(at), _point(goal), discs):
                    self._avoided = Discs(centres, radii + spare * 0.6).outside(goal)
                    path, self.cut_off = detour, False
                    break
        self.follow([at, *(complex(*point) for point in path[1:])])
        self._keeps_to_lanes = not len(self._avoided.centres)
        return True

    def follow(self, path: Path) -> None:
        """Take `path`, which begins where the robot is."""
        points, ends = [path[0]], []
        for start, end in pairwise(path):
            count = math.ceil(abs(end - start) / self._spacing)
            points += (start + (end - start) * (step / count) for step in range(1, count + 1))
            ends.append(len(points) - 1)
        legs = (abs(end - start) for start, end in pairwise(reversed(points)))
        self._points, self._to_go = points, [*accumulate(legs, initial=0.0)][::-1]
        self._pushed = {0: path[0], len(points) - 1: path[-1]}
        self._index, self._is_narrow, self._bends, last = 0, {}, [], 0
        for position, (end, after) in enumerate(pairwise(ends)):
            skipped = (points[each] for each in ends[: position + 1] if each > last)
            if any(passes(points[last], points[after], p) > self._spacing / 3 for p in skipped):
                self._bends.append(last := end)
        self._bends.append(len(points) - 1)

    def avoid(self, at: complex, obstacles: Discs) -> None:
        """Take the obstacles that are known now, and plan again if they bear on the path."""
        before, self._obstacles = self._obstacles, obstacles
        if not self._points or np.array_equal(before.centres, obstacles.centres):
            return
        goal = self._points[-1]
        if len(self._points) > 1 and not self.cut_off:
            way = np.array([at, *self._points[self._index :]])
            new = ~np.isin(obstacles.centres, before.centres)
            added = Discs(obstacles.centres[new], obstacles.radii[new] + self._spare * 0.6)
            many_gone = new.sum() + 0.7 * len(self._avoided.centres) > len(obstacles.centres)
            if added.clear(way[:-1], way[1:]).all() and not many_gone:
                centres, radii = self._avoided
                self._avoided = Discs(
                    np.append(centres, added.centres), np.append(radii, added.radii)
                )
                return
        self.plan(at, goal)

    def update(self, at: complex) -> None:
        if not self._aim(at) and self.plan(at, self._points[-1]) and not self._aim(at):
            self._index = min(1, len(self._points) - 1)
            self._pushed[self._index] = self._points[self._index]
        self.toward = self._aim_point(self._index)
        self.remaining = abs(self.toward - at) + self._to_go[self._index]

    def ahead(self, at: complex) -> list[complex]:
        """Return the path from `at`, for about as far as a robot looks."""
        end = self._index + 1
        while end < len(self._points) and self.remaining - self._to_go[end] < self._look:
            end += 1
        return [at, *map(self._aim_point, range(self._index, end))]

    def way(self, at: complex, most: float) -> Path:
        """Return the path from `at`, for a length of `most`, in a few points."""
        bends = self._bends[bisect_right(self._bends, self._index) :][: _MOST_BENDS - 1]
        return cut([at, self.toward, *map(self._aim_point, bends)], most)

    def narrow_ahead(self) -> float:
        """Return how far it is to open floor, if the robot is in or near a door or a lane; or 0.

        Open floor has room for one body to wait, and for another to pass it.
        """
        to_go, clearance, found = self._to_go, self._clearance, 0.0
        limit = clearance.approach
        here = bisect_left(to_go, -self.remaining, key=lambda length: -length)
        for index in range(max(here, 1), len(to_go) if self._walls else 0):
            if (along := self.remaining - to_go[index]) > min(limit, clearance.longest_claim):
                break
            if index not in self._is_narrow and self._walls:
                point = self._points[index]
                direction = unit(point - self._points[index - 1])
                self._is_narrow[index] = is_narrow(self._walls, point, direction, clearance)
            if self._is_narrow[index]:
                found = along + 2 * clearance.clear
                limit = max(limit, found)
        return min(found, self.remaining)

    def _aim(self, at: complex) -> bool:
        """Choose the point to aim at. Return False if none of those nearby is in reach."""
        last, before = len(self._points) - 1, self._index
        while self._index < last and self._may_advance(at):
            self._index += 1
        if self._index > before:
            return True
        distance = abs(self._aim_point(before) - at)
        if distance > 2 * self._look:
            return False
        passed = before < last and distance < self._spacing / 4
        if not passed and self._reaches(at, self._aim_point(before)):
            return True
        lowest = before + 1 if passed else max(before - _POINTS_IN_LOOK, 1)
        for index in range(min(before + 2, last), lowest - 1, -1):
            for point in (self._aim_point(index), self._points[index]):
                if abs(point - at) >= self._spacing / 4 and self._reaches(at, point):
                    self._index, self._pushed[index] = index, point
                    return True
        return False

    def _may_advance(self, at: complex) -> bool:
        distance = abs(self._aim_point(self._index) - at)
        if distance >= self._look:
            return False
        # At a middling distance, it keeps to wide lines if it is on one now.
        wide = distance >= _SHORT * self._spacing or (
            distance > 2 * self._spacing and self._wide.reaches(at, self._aim_point(self._index))
        )
        return self._reaches(at, self._aim_point(self._index + 1), wide)

    def _reaches(self, at: complex, point: complex, wide: bool = False) -> bool:
        if not (self._wide if wide else self._narrow).reaches(at, point):
            return False
        if self._keeps_to_lanes and not self._floor.allows(at, point):
            return False
        return self._reaches_past_obstacles(at, point)

    def _reaches_past_obstacles(self, at: complex, point: complex) -> bool:
        if not len(self._avoided.centres) or point == at:
            return True
        return self._avoided.room(at, (point - at) / abs(point - at)) >= abs(point - at)

    def _aim_point(self, index: int) -> complex:
        if index not in self._pushed:
            point = self._points[index]
            pushed = push_off_walls(self._preferred, point) if self._preferred else point
            self._pushed[index] = pushed if self._reaches_past_obstacles(point, pushed) else point
        return self._pushed[index]


def _point(vector: complex) -> Point:
    return vector.real, vector.imag
