"""Shortest paths round discs that are on no map, such as a dead robot or what a lidar has found.

The floor's own graph gains a ring of nodes round the discs, and loses the edges that cross them.
Discs are taken in only once a path has met them, so those far away cost nothing.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Lengths, Mask, Point, Vectors, as_points, as_vectors

_SIDES = 12
_RING = np.exp(2j * np.pi * np.arange(_SIDES) / _SIDES) * 1.02 / math.cos(math.pi / _SIDES)
_ALMOST = 0.999
_PAIRS = 200_000  # of a segment and a disc, at once


class Discs(NamedTuple):
    """Places that a body's centre keeps out of."""

    centres: Vectors
    radii: Lengths

    def outside(self, *points: complex) -> Discs:
        """Return the discs, each shrunk as far as it must be to hold none of `points`."""
        gaps = np.abs(np.subtract.outer(self.centres, np.array(points))).min(axis=1)
        return Discs(self.centres, np.minimum(self.radii, _ALMOST * gaps))

    def met_by(self, starts: Vectors, ends: Vectors) -> Mask:
        """Return, by segment and disc, whether the segment enters the disc."""
        ways, offsets = (ends - starts)[:, None], self.centres - starts[:, None]
        shares = (offsets * ways.conj()).real / np.maximum(np.abs(ways) ** 2, 1e-300)
        return np.asarray(np.abs(offsets - ways * np.clip(shares, 0, 1)) < self.radii)

    def clear(self, starts: Vectors, ends: Vectors) -> Mask:
        """Return which segments enter no disc."""
        clear = np.ones(len(starts), dtype=bool)
        if not len(self.centres):
            return clear
        middle = self.centres.mean(keepdims=True)
        bound = Discs(middle, (np.abs(self.centres - middle) + self.radii).max(keepdims=True))
        near = np.flatnonzero(bound.met_by(starts, ends))
        for part in np.array_split(near, 1 + len(near) * len(self.centres) // _PAIRS):
            clear[part] = ~self.met_by(starts[part], ends[part]).any(axis=1)
        return clear

    def room(self, at: complex, direction: complex) -> float:
        """Return how far a point can move in a unit `direction`. From inside, it may move out."""
        offsets = (self.centres - at) * direction.conjugate()
        ahead = (offsets.real > 0) & (np.abs(offsets.imag) < self.radii)
        depths = np.sqrt(self.radii[ahead] ** 2 - offsets.imag[ahead] ** 2)
        return max(float((offsets.real[ahead] - depths).min(initial=math.inf)), 0.0)


NO_DISCS = Discs(np.zeros(0, dtype=np.complex128), np.zeros(0))


def path_round(floor: Floor, start: Point, goal: Point, discs: Discs) -> list[Point] | None:
    """Return about the shortest path that enters no disc, or None if there is none.

    A disc that holds the start or the goal is shrunk until it does not.
    """
    path = floor.path(start, goal)
    if not len(discs.centres):
        return path
    discs = discs.outside(complex(*start), complex(*goal))
    touching = np.abs(discs.centres - discs.centres[:, None]) < discs.radii + discs.radii[:, None]
    groups = connected_components(csr_matrix(touching), directed=False)[1]
    taken = np.zeros(len(groups), dtype=bool)
    while path is not None:
        bends = as_vectors(np.array(path))
        met = discs.met_by(bends[:-1], bends[1:]).any(axis=0) & ~taken
        if not met.any():
            break
        taken |= np.isin(groups, groups[met])
        path = _search(floor, bends[0], bends[-1], Discs(discs.centres[taken], discs.radii[taken]))
    return path


def _search(floor: Floor, start: complex, goal: complex, discs: Discs) -> list[Point] | None:
    places = np.concatenate([[start, goal], _ring(floor, discs)])
    nodes, first, second = floor.graph_with(places)
    clear = discs.clear(nodes[first], nodes[second])
    first, second = first[clear], second[clear]
    lengths = np.maximum(np.abs(nodes[first] - nodes[second]), 1e-300)  # 0 would mean no edge
    graph = csr_matrix((lengths, (first, second)), (len(nodes),) * 2)
    distances, following = dijkstra(graph, directed=False, indices=1, return_predecessors=True)
    if math.isinf(distances[0]):
        return None
    order = [0]
    while order[-1] != 1:
        order.append(following[order[-1]])
    return [(x, y) for x, y in as_points(nodes[order]).tolist()]


def _ring(floor: Floor, discs: Discs) -> Vectors:
    """Return places on the outline of the discs' union at which the body has room."""
    places = (discs.centres[:, None] + discs.radii[:, None] * _RING).ravel()
    places = places[discs.clear(places, places)]
    places = places[floor.has_room(as_points(places))]
    # Of places that crowd together, keep the one that is furthest out.
    gaps = (np.abs(places[:, None] - discs.centres) - discs.radii).min(axis=1)
    places = places[np.argsort(-gaps, kind="stable")]
    spacing = max(float(discs.radii.max()), 1e-9) / 8
    return np.asarray(places[np.unique(np.round(places / spacing), return_index=True)[1]])
