"""A lower bound on routes through many stops: the minimum spanning forest from the starts."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay, cKDTree

from ta_core.model.floor.paths import Floor, MappedFloor
from ta_core.model.geometry import Ids, Points

_MAX_STOPS_BY_PATH = 500  # on a map, more than these are joined by straight lines


def spanning_bound(starts: Points, stops: Points, tolerance: float, floor: Floor) -> float:
    """Return a length that no routes from `starts` can beat, if they pass near every stop.

    Routes are a forest in which each stop is joined to a start. A robot need only come within
    `tolerance` of a stop, so that is taken off each end of an edge that is at one.
    """
    if not (len(stops) and len(starts)):
        return 0.0
    count = len(stops := np.unique(stops, axis=0))
    if isinstance(floor, MappedFloor) and count <= _MAX_STOPS_BY_PATH:
        first, second = np.triu_indices(count, 1)
        between = floor.distances(stops, stops)[first, second]
        from_starts = floor.distances(starts, stops).min(axis=0)
    else:
        first, second = _candidate_edges(stops)
        between = np.hypot(*(stops[first] - stops[second]).T)
        from_starts = cKDTree(starts).query(stops)[0]
    lengths = np.concatenate([between - 2 * tolerance, from_starts - tolerance]).clip(min=0)
    ends = np.array([[*first, *range(count)], [*second, *[count] * count]], dtype=np.int32)
    joined = np.isfinite(lengths)
    lift = floor.box.side  # SciPy takes an edge of length 0 for none
    graph = csr_matrix((lengths[joined] + lift, tuple(ends[:, joined])), (count + 1, count + 1))
    return float((minimum_spanning_tree(graph).data - lift).sum())


def _candidate_edges(points: Points) -> tuple[Ids, ...]:
    """Return edges that hold a minimum spanning tree: those of the Delaunay triangulation."""
    if len(points) <= 16:
        return np.triu_indices(len(points), 1)
    # "QJ" jiggles the points by rounding error, which copes with points in a line.
    triangles = Delaunay(points - points.mean(axis=0), qhull_options="QJ").simplices
    sides = triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    return tuple(np.unique(np.sort(sides), axis=0).T)
