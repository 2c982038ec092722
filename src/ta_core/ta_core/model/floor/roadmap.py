"""Shortest paths at any angle, for a disc: the tangent visibility graph of a floor plan.

A shortest path bends only where it wraps a corner. So the graph's nodes stand round the corners,
and its edges are the clear segments that are tangent at both ends. For a point that is exact. For
a disc, a quarter of a 16-gon stands in for the arc round each corner, and is 1.3% longer.

One-way lanes add a node at each of their corners, and take out the edges that lead against them.
"""

from __future__ import annotations

import math
from collections import OrderedDict
from functools import lru_cache
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from ta_core.model.errors import InputError
from ta_core.model.floor.lanes import Lane, OneWay
from ta_core.model.floor.plan import FloorPlan
from ta_core.model.floor.rays import ray_caster
from ta_core.model.floor.slow_spots import SlowSpots
from ta_core.model.floor.sweep import pairs_in_sight
from ta_core.model.geometry import Ids, Lengths, Mask, Point, Points, Vectors, as_points, as_vectors

MAX_EDGES = 10_000_000
_NODES_PER_ARC = 4
_CACHE_BYTES = 100_000_000  # for each of the two caches
_PAIRS = 1_000_000  # at once
_Value = TypeVar("_Value", bound="tuple[NDArray[np.generic], ...]")


class _Links(NamedTuple):
    """The nodes that a path from some point can start with, or one to it end with."""

    nodes: Ids
    lengths: Lengths  # from the point; infinite against a lane
    inward: Lengths  # to it


class _Tree(NamedTuple):
    """The shortest paths from every node to some goal."""

    lengths: Lengths
    following: NDArray[np.int32]  # the next node, or the number of nodes for the goal itself


@lru_cache(maxsize=4)
def roadmap(plan: FloorPlan, radius: float, lanes: tuple[Lane, ...] = ()) -> Roadmap:
    """Return the roadmap for discs of `radius`, which all callers in a process share."""
    return Roadmap(plan, radius, lanes)


class Roadmap:
    """Answers do not depend on what was asked before, so robots may share one."""

    def __init__(self, plan: FloorPlan, radius: float, lanes: tuple[Lane, ...] = ()) -> None:
        self.one_way = OneWay(lanes)
        self.plan, self.rays = plan, ray_caster(plan, max(radius, plan.epsilon))
        self._kept = self.rays.radius + 2 * plan.epsilon  # the distance of paths from walls
        count = _NODES_PER_ARC if radius > plan.epsilon else 1
        half_width = math.pi / 4 / count
        turns = np.exp(1j * half_width * np.arange(1 - count, count, 2))
        corners, diagonals = plan.corners
        normals = np.outer(diagonals, turns).ravel()
        nodes = np.repeat(corners, count) + normals * self._kept / math.cos(half_width)
        free = self.rays.clearances(nodes) >= self.rays.radius
        self._nodes, self._normals = nodes[free], normals[free]
        self._sine = math.sin(half_width) + 1e-6
        self._graph = self._connect(half_width)
        if lanes:
            self._add_lanes()
        self._links: _Cache[_Links] = _Cache()
        self._trees: _Cache[_Tree] = _Cache()

    def lengths(self, sources: Points, goals: Points) -> Lengths:
        """Return the length of the shortest path from each source to each goal, or infinity.

        Work is kept for each goal, so those should be the points that are asked about again.
        """
        (starts, start_steps), (ends, end_steps) = self._enter(sources), self._enter(goals)
        lengths = np.full((len(starts), len(ends)), math.inf)
        if not lengths.size:
            return lengths
        links = self._links_of(starts)
        self._links_of([end for end in ends if end not in self._trees])
        counts = np.array([len(link.nodes) for link in links])
        if counts.any():
            linked = np.flatnonzero(counts)
            begins = (counts.cumsum() - counts)[linked]
            nodes, first_legs, _ = map(np.concatenate, zip(*links, strict=True))
            for column, end in enumerate(ends):
                totals = self._tree(end).lengths[nodes] + first_legs
                lengths[linked, column] = np.minimum.reduceat(totals, begins)

        here, there = np.array(starts), np.array(ends)
        step = max(1, _PAIRS // len(there))
        for first in range(0, len(here), step):
            part = lengths[first : first + step]
            straight = np.abs(here[first : first + step, None] - there)
            rows, columns = np.nonzero(straight < part)  # false for a point in a wall
            clear = self.rays.clear(here[first + rows], there[columns])
            clear &= self.one_way.allows(here[first + rows], there[columns])
            part[rows[clear], columns[clear]] = straight[rows[clear], columns[clear]]
        return np.asarray(lengths + np.add.outer(start_steps, end_steps))

    def path(self, source: Point, goal: Point) -> list[Point] | None:
        """Return the points of the shortest path, both ends included, or None if there is none."""
        start, end = self._enter(np.array([source, goal]))[0]
        if start != start or end != end:
            return None
        bends = []
        straight = np.array([start]), np.array([end])
        if not (self.rays.clear(*straight) & self.one_way.allows(*straight))[0]:
            (links,), tree = self._links_of([start]), self._tree(end)
            totals = tree.lengths[links.nodes] + links.lengths
            if not np.isfinite(totals).any():
                return None
            node = int(links.nodes[totals.argmin()])
            while node < len(self._nodes):
                bends.append(complex(self._nodes[node]))
                node = int(tree.following[node])
        return _joined(source, [start, *bends, end], goal)

    def quickest_path(
        self, source: Point, goal: Point, spots: SlowSpots, longest: float
    ) -> list[Point] | None:
        """See `Floor.quickest_path`."""
        start, end = self._enter(np.array([source, goal]))[0]
        near = np.flatnonzero(np.abs(self._nodes - start) + np.abs(self._nodes - end) <= longest)
        nodes, count = np.append(self._nodes[near], [start, end]), len(near)
        edges = self._graph[near][:, near].tocoo()
        (out, _, _), (into, _, _) = out_of, in_to = self._links_of([start, end])
        firsts = np.flatnonzero(np.isin(near, out[np.isfinite(out_of.lengths)]))
        lasts = np.flatnonzero(np.isin(near, into[np.isfinite(in_to.inward)]))
        straight = nodes[count:-1], nodes[-1:]
        direct = np.flatnonzero(self.rays.clear(*straight) & self.one_way.allows(*straight))
        tails = np.concatenate([edges.col, 0 * firsts + count, lasts, direct + count])
        heads = np.concatenate([edges.row, firsts, 0 * lasts + count + 1, direct + count + 1])
        costs = np.abs(nodes[heads] - nodes[tails]) + spots.delay(nodes[tails], nodes[heads])
        graph = csr_matrix((np.maximum(costs, 1e-300), (heads, tails)), (count + 2,) * 2)
        following = dijkstra(graph, indices=count + 1, return_predecessors=True)[1].tolist()
        order = [count]
        while following[order[-1]] >= 0:
            order.append(following[order[-1]])
        return _joined(source, nodes[order].tolist(), goal) if len(order) > 1 else None

    def graph_with(self, places: Vectors) -> tuple[Vectors, Ids, Ids]:
        """Return `places` and then the roadmap's nodes, and each edge's two ends among those."""
        count, entered = len(places), self._enter(as_points(places))[0]
        ends = np.array(entered)
        first, second = np.triu_indices(count, 1)
        clear = ~np.isnan(ends[first] + ends[second])
        clear[clear] = self.rays.clear(ends[first[clear]], ends[second[clear]])
        links, edges = self._links_of(entered), self._graph.tocoo()
        once = edges.row < edges.col
        owners = np.arange(count).repeat([len(link.nodes) for link in links])
        return (
            np.concatenate([places, self._nodes]),
            np.concatenate([first[clear], owners, count + edges.row[once]]),
            np.concatenate(
                [second[clear], *(count + link.nodes for link in links), count + edges.col[once]]
            ),
        )

    def regions(self, points: Points) -> Ids:
        """Return an id for each point, the same for those that a path joins, or -1 in a wall."""
        places = np.array(self._enter(points)[0], dtype=complex)
        regions = np.full(len(places), -1)
        free = np.flatnonzero(~np.isnan(places))
        if not len(free):
            return regions
        # Neighbours in sight of each other settle most of it, and paths the rest.
        places, count = places[free], min(len(free), 7)
        near = cKDTree(as_points(places)).query(as_points(places), k=range(1, count + 1))[1]
        first, second = np.repeat(np.arange(len(free)), count), near.ravel()
        clear = self.rays.clear(places[first], places[second])
        graph = csr_matrix((clear[clear], (first[clear], second[clear])), (len(free),) * 2)
        pieces = connected_components(graph, directed=False)[1]
        samples = as_points(places[np.unique(pieces, return_index=True)[1]])
        joined = np.full(len(samples), -1)
        while len(left := np.flatnonzero(joined < 0)):
            same = np.isfinite(self.lengths(samples[left], samples[left[:1]])[:, 0])
            joined[left[same]] = joined[left[0]] = joined.max() + 1
        regions[free] = joined[pieces]
        return regions

    def _enter(self, points: Points) -> tuple[list[complex], Lengths]:
        """Move points that are too near a wall off it. Return them, and how far each moved.

        A point for which there is no room nearby becomes NaN.
        """
        given = as_vectors(points)
        places: list[complex] = given.tolist()
        steps = np.zeros(len(places))
        unknown = [index for index, place in enumerate(places) if place not in self._links]
        if unknown:
            for row in np.flatnonzero(self.rays.clearances(given[unknown]) < self.rays.radius):
                index = unknown[row]
                places[index] = self._step_off(places[index])
                steps[index] = np.nan_to_num(abs(places[index] - given[index]))
        return places, steps

    def _step_off(self, point: complex) -> complex:
        start = point
        for _ in range(8):
            distance, away = self.rays.nearest_wall(point)
            if distance >= self.rays.radius and self.plan.is_free_at(point):
                return point
            point += away * (self._kept - distance)
            if not away or abs(point - start) > 1.5 * self._kept:
                break
        return complex(math.nan, math.nan)

    def _is_tangent(self, offsets: Vectors, normals: Vectors) -> Mask:
        return np.asarray(np.abs((offsets * normals.conj()).real) <= np.abs(offsets) * self._sine)

    def _connect(self, half_width: float) -> csr_matrix:
        """Return the edges, both ways, with one more node that stands for a goal."""
        nodes, normals = self._nodes, self._normals
        angles = np.angle(normals * 1j) % math.pi
        found: list[Ids] = [np.zeros((2, 0), dtype=np.int64)]
        count = 0
        for near, far in pairs_in_sight(self.plan, as_points(nodes), angles, half_width):
            offsets = nodes[far] - nodes[near]
            both = self._is_tangent(offsets, normals[near]) & self._is_tangent(
                offsets, normals[far]
            )
            found.append(np.stack([near[both], far[both]]))
            if (count := count + found[-1].shape[1]) > MAX_EDGES:
                raise InputError(
                    f"the map has over {MAX_EDGES:,} pairs of corners in sight of each other; "
                    "erase stray pixels from its open floor, or give a smaller arena"
                )
        pairs = np.sort(np.hstack(found), axis=0)
        near, far = np.divmod(np.unique(pairs[0] * len(nodes) + pairs[1]), max(len(nodes), 1))
        clear = self.rays.clear(nodes[near], nodes[far])
        near, far = np.append(near[clear], far[clear]), np.append(far[clear], near[clear])
        lengths = np.maximum(np.abs(nodes[far] - nodes[near]), 1e-300)  # 0 would mean no edge
        return csr_matrix((lengths, (near, far)), (len(nodes) + 1,) * 2)

    def _add_lanes(self) -> None:
        """An edge is stored from where it ends to where it starts, as trees grow from a goal."""
        corners, old = self.one_way.corners, self._graph.tocoo()
        corners = corners[self.rays.clearances(corners) >= self.rays.radius]
        count, nodes = len(self._nodes), np.append(self._nodes, corners)
        self._nodes, self._normals = nodes, np.append(self._normals, 0 * corners)
        ends, starts = [old.row], [old.col]
        for new in range(count, len(nodes)):
            others = np.flatnonzero(self._is_tangent(nodes[:new] - nodes[new], self._normals[:new]))
            others = others[self.rays.clear(nodes[others], nodes[new : new + 1])]
            ends += [others, 0 * others + new]
            starts += [0 * others + new, others]
        end, start = np.concatenate(ends), np.concatenate(starts)
        allowed = self.one_way.allows(nodes[start], nodes[end])
        end, start = end[allowed], start[allowed]
        lengths = np.maximum(np.abs(nodes[end] - nodes[start]), 1e-300)
        self._graph = csr_matrix((lengths, (end, start)), (len(nodes) + 1,) * 2)

    def _links_of(self, places: list[complex]) -> list[_Links]:
        known = {place: links for place in places if (links := self._links.get(place))}
        new = [place for place in dict.fromkeys(places) if place not in known and place == place]
        step = max(1, _PAIRS // max(1, len(self._nodes)))
        for first in range(0, len(new), step):
            batch = np.array(new[first : first + step])
            offsets = self._nodes - batch[:, None]
            # A point between an arc and its polygon has no tangent, but is next to a node.
            useful = self._is_tangent(offsets, self._normals) | (np.abs(offsets) < self._kept / 2)
            rows, nodes = np.nonzero(useful)
            clear = self.rays.clear(self._nodes[nodes], batch[rows])
            rows, nodes = rows[clear], nodes[clear]
            bounds = np.searchsorted(rows, np.arange(len(batch) + 1))
            ends, lengths = (batch[rows], self._nodes[nodes]), np.abs(offsets[rows, nodes])
            out, back = (
                np.where(self.one_way.allows(*way), lengths, math.inf) for way in (ends, ends[::-1])
            )
            for row, place in enumerate(batch.tolist()):
                mine = slice(bounds[row], bounds[row + 1])
                links = _Links(nodes[mine].copy(), out[mine].copy(), back[mine].copy())
                known[place] = self._links.put(place, links)
        none = _Links(np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0))
        return [known.get(place, none) for place in places]

    def _tree(self, goal: complex) -> _Tree:
        if tree := self._trees.get(goal):
            return tree
        (links,), graph = self._links_of([goal]), self._graph
        begins = graph.indptr.copy()
        begins[-1] += len(links.nodes)
        lengths = np.append(graph.data, np.maximum(links.inward, 1e-300))
        nodes = np.append(graph.indices, links.nodes.astype(graph.indices.dtype))
        with_goal = csr_matrix((lengths, nodes, begins), graph.shape)
        tree = _Tree(*dijkstra(with_goal, indices=len(self._nodes), return_predecessors=True))
        return self._trees.put(goal, tree) if goal == goal else tree


def _joined(source: Point, bends: list[complex], goal: Point) -> list[Point]:
    return list(dict.fromkeys([source, *((z.real, z.imag) for z in bends), goal]))


class _Cache(Generic[_Value]):
    """Tuples of arrays by point. The least recently used go when it is full."""

    def __init__(self) -> None:
        self._values: OrderedDict[complex, _Value] = OrderedDict()
        self._bytes = 0

    def __contains__(self, key: complex) -> bool:
        return key in self._values

    def get(self, key: complex) -> _Value | None:
        if (value := self._values.get(key)) is not None:
            self._values.move_to_end(key)
        return value

    def put(self, key: complex, value: _Value) -> _Value:
        self._values[key] = value
        self._bytes += self._size(value)
        while self._bytes > _CACHE_BYTES:
            self._bytes -= self._size(self._values.popitem(last=False)[1])
        return value

    @staticmethod
    def _size(value: _Value) -> int:
        return 500 + sum(array.nbytes for array in value)
