"""What strategies ask of the floor, with one interface for an open arena and for a map."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ta_core.model.floor.lanes import Lane
from ta_core.model.floor.plan import FloorPlan
from ta_core.model.floor.rays import ray_caster
from ta_core.model.floor.slow_spots import SlowSpots
from ta_core.model.geometry import (
    Box,
    Grid,
    Ids,
    Lengths,
    Mask,
    Point,
    Points,
    Vectors,
    as_vectors,
    ceil,
)

if TYPE_CHECKING:
    from ta_core.model.floor.roadmap import Roadmap

_SAMPLES = 2000  # of the floor, to find its largest region and its longest path


class Floor:
    """An arena with nothing in it: every path is straight, and everything is in sight."""

    def __init__(self, arena: Box) -> None:
        self.box = arena  # holds all the free floor
        self.area = arena.area

    @property
    def diameter(self) -> float:
        """About the longest that a shortest path can be."""
        return self.box.diagonal

    @property
    def two_way(self) -> Floor:
        """The floor without its one-way lanes."""
        return self

    def allows(self, start: complex, end: complex) -> bool:
        """Return whether a straight drive leads against no one-way lane."""
        return True

    def distance(self, start: Point, goal: Point) -> float:
        """Return the length of the shortest path, or infinity if there is none."""
        return math.dist(start, goal)

    def distances(self, starts: Points, goals: Points) -> Lengths:
        """Return `distance` from each start to each goal. Goals are cheaper when asked again."""
        from scipy.spatial.distance import cdist

        return np.asarray(cdist(starts, goals))

    def path(self, start: Point, goal: Point) -> list[Point] | None:
        """Return the points of the shortest path, both ends included, or None if there is none."""
        return [start, goal]

    def quickest_path(
        self, start: Point, goal: Point, spots: SlowSpots, longest: float
    ) -> list[Point] | None:
        """Return `path`, with the delay in `spots` added to its length.

        It bends only at corners, and only at those that a path of length `longest` could reach.
        """
        return [start, goal]

    def in_sight(self, start: Point | Points, points: Points) -> Mask:
        """Return which of `points` no wall hides from `start`, which may be a point for each."""
        return np.ones(len(points), dtype=bool)

    def sees(self, start: Point, point: Point) -> bool:
        """Return `in_sight` for one point."""
        return True

    def has_room(self, points: Points) -> Mask:
        """Return at which of `points` the body touches no wall."""
        return np.asarray(((points >= self.box[:2]) & (points <= self.box[2:])).all(axis=1))

    def graph_with(self, places: Vectors) -> tuple[Vectors, Ids, Ids]:
        """Return the nodes of a graph of clear paths, `places` first, and each edge's two ends.

        It ignores one-way lanes.
        """
        first, second = np.triu_indices(len(places), 1)
        return places, first, second

    def regions(self, points: Points) -> Ids:
        """Return an id for each point, the same for those that a path joins, or -1 in a wall."""
        return np.zeros(len(points), dtype=np.int64)

    def nearest_free(self, point: Point, start: Point | None = None) -> Point | None:
        """Return about the nearest point that has room, and a path from `start` if that is given.

        Return None if there is none.
        """
        return self.box.nearest(point)

    def joined(self, start: Point | Points, points: Points) -> Mask:
        """Return to which of `points` there is a path from `start`."""
        regions = self.regions(np.vstack([start, points]))
        return np.asarray((regions[1:] == regions[0]) & (regions[0] >= 0))


class MappedFloor(Floor):
    """The floor of a map, for a body whose centre keeps `radius` from every wall."""

    def __init__(self, plan: FloorPlan, radius: float, lanes: tuple[Lane, ...] = ()) -> None:
        super().__init__(plan.free_box)
        self._lanes = lanes
        self.plan, self.radius, self.area = plan, radius, plan.free_area
        self._sites: dict[Grid, tuple[Ids, Points]] = {}

    @cached_property
    def _roadmap(self) -> Roadmap:
        from ta_core.model.floor.roadmap import roadmap

        return roadmap(self.plan, self.radius, self._lanes)

    @property
    def two_way(self) -> Floor:
        return MappedFloor(self.plan, self.radius) if self._lanes else self

    def allows(self, start: complex, end: complex) -> bool:
        if not self._lanes:
            return True
        return bool(self._roadmap.one_way.allows(np.array([start]), np.array([end]))[0])

    @property
    def diameter(self) -> float:
        return self._diameter

    def distance(self, start: Point, goal: Point) -> float:
        return float(self.distances(np.array([start]), np.array([goal]))[0, 0])

    def distances(self, starts: Points, goals: Points) -> Lengths:
        return self._roadmap.lengths(starts, goals)

    def path(self, start: Point, goal: Point) -> list[Point] | None:
        return self._roadmap.path(start, goal)

    def quickest_path(
        self, start: Point, goal: Point, spots: SlowSpots, longest: float
    ) -> list[Point] | None:
        return self._roadmap.quickest_path(start, goal, spots, longest)

    def in_sight(self, start: Point | Points, points: Points) -> Mask:
        rays = ray_caster(self.plan.solid)
        starts, ends = np.broadcast_arrays(as_vectors(np.asarray(start)), as_vectors(points))
        if len(ends) > 8:
            return rays.clear(starts, ends)
        return np.array(list(map(rays.reaches, starts.tolist(), ends.tolist())), dtype=bool)

    def graph_with(self, places: Vectors) -> tuple[Vectors, Ids, Ids]:
        return self.two_way.graph_with(places) if self._lanes else self._roadmap.graph_with(places)

    def sees(self, start: Point, point: Point) -> bool:
        return ray_caster(self.plan.solid).reaches(complex(*start), complex(*point))

    def regions(self, points: Points) -> Ids:
        return self.two_way.regions(points) if self._lanes else self._roadmap.regions(points)

    def has_room(self, points: Points) -> Mask:
        rays = ray_caster(self.plan, max(self.radius, self.plan.epsilon))
        return np.asarray(rays.clearances(as_vectors(points)) >= rays.radius)

    def nearest_free(self, point: Point, start: Point | None = None) -> Point | None:
        if self._nearest(np.array([point]), point, start):
            return point
        centre, step = np.array(self.box.nearest(point)), self.plan.resolution / 4
        lattice = np.mgrid[-12:13, -12:13].reshape(2, -1).T
        while step < self.box.side / 2:
            points = (np.round((centre - self.plan.origin) / step) + lattice) * step
            if (found := self._nearest(points + self.plan.origin, point, start)) is not None:
                return found
            step *= 2
        return self._nearest(self._samples, point, start)

    def _nearest(self, points: Points, point: Point, start: Point | None) -> Point | None:
        points = points[self.has_room(points)]
        if start is not None and len(points):
            points = points[self.joined(start, points)]
        if not len(points):
            return None
        x, y = points[np.hypot(*(points - point).T).argmin()].tolist()
        return x, y

    def sites(self, grid: Grid) -> tuple[Ids, Points]:
        """Return the cells of `grid` that have room for the body, and a place to stand in each.

        A cell is numbered row by row. Its site is the nearest to its centre of 25 places tried.
        """
        if grid not in self._sites:
            size = np.array([grid.box.width / grid.columns, grid.box.height / grid.rows])
            left = np.arange(grid.rows * grid.columns)
            sites = np.full((len(left), 2), math.nan)
            tries = np.mgrid[-2:3, -2:3].reshape(2, -1).T * 0.24
            for offset in tries[np.argsort(np.hypot(*tries.T), kind="stable")]:
                cells = np.column_stack(np.divmod(left, grid.columns)[::-1])
                points = grid.box[:2] + (cells + 0.5 + offset) * size
                room = self.plan.is_free(points)
                room[room] = self.has_room(points[room])
                sites[left[room]], left = points[room], left[~room]
            found = np.flatnonzero(~np.isnan(sites[:, 0]))
            self._sites[grid] = found, sites[found]
        return self._sites[grid]

    def grid(self, side: float) -> Grid:
        """Return a grid over the free floor, with cells of at most `side` that fit the map's."""
        resolution, box = self.plan.resolution, self.box
        if side >= resolution:
            side = resolution * math.floor(side / resolution + 1e-9)
        else:
            side = resolution / ceil(resolution / side)
        columns, rows = (math.ceil(length / side - 1e-6) for length in (box.width, box.height))
        covered = Box(box.xmin, box.ymin, box.xmin + columns * side, box.ymin + rows * side)
        return Grid(covered, columns, rows)

    def main_region(self, points: Points) -> Points:
        """Return points spread over the region with the most of `points`, or else the largest."""
        regions = self.regions(points)
        if not (regions >= 0).any():
            return self.largest_region
        inside = points[regions == np.bincount(regions[regions >= 0]).argmax()]
        return np.vstack([inside[:1], self._samples[self.joined(inside[0], self._samples)]])

    @cached_property
    def largest_region(self) -> Points:
        """Points spread evenly over the largest connected part of the floor, if there is one."""
        if not len(self._samples):
            return self._samples
        regions = self.regions(self._samples)
        return np.asarray(self._samples[regions == np.bincount(regions).argmax()])

    @cached_property
    def _samples(self) -> Points:
        side = max(math.sqrt(self.plan.free_area / _SAMPLES), self.box.side / 1000)
        return self.sites(self.grid(max(side, min(self.plan.resolution, 3 * side))))[1]

    @cached_property
    def _diameter(self) -> float:
        """Estimate the longest path by two farthest-point searches, which is exact in a tree."""
        points = self.largest_region[:: max(1, len(self.largest_region) // 64)]
        longest, end = 0.0, 0
        for _ in range(2 if len(points) else 0):
            lengths = self.distances(points, points[end : end + 1])[:, 0]
            lengths[np.isinf(lengths)] = 0.0
            longest, end = float(lengths.max()), int(lengths.argmax())
        return max(1.1 * longest, self.box.diagonal)


def path_length(path: list[Point]) -> float:
    return sum(math.dist(start, end) for start, end in pairwise(path))


def point_along(path: list[Point], distance: float) -> Point:
    """Return the point of `path` that is `distance` from its start, or its end."""
    for start, end in pairwise(path):
        if distance < (length := math.dist(start, end)):
            share = max(distance, 0.0) / length
            return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
        distance -= length
    return path[-1]
