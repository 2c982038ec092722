"""Shortest augmenting paths for the assignment problem, on a few arcs a row.

The duals stay feasible on those arcs, and the arc of each pair stays tight. A search is Dijkstra's,
on reduced costs, from any number of unpaired rows at once. Each of them that is the nearest to an
unpaired column gets a path to one, and those paths are disjoint.

Costs are integers, so that tight arcs are exactly so. Most steps of a search are along tight arcs,
and those go on a stack and never through the heap.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ta_core.matching.jit import compiled, inlined
from ta_core.model.geometry import Ids

Indexes = NDArray[np.uint32]  # unsigned, or Numba would test every index for being negative

_index = cast(Callable[[int], int], np.uint32)
UNPAIRED = _index(2**32 - 1)
_UNREACHED, _SETTLED = 2**62, -(2**63)  # labels
_ROWS_A_CALL = 5000  # Python sees Ctrl-C only between calls


class Arcs(NamedTuple):
    """Row `i` has the arcs from `starts[i]` up to `starts[i + 1]`."""

    starts: Indexes
    heads: Indexes
    costs: Ids


class Pairing(NamedTuple):
    """Who is paired with whom so far, and the duals."""

    column_of: Indexes
    row_of: Indexes
    row_duals: Ids
    column_duals: Ids


class _Scratch(NamedTuple):
    labels: Ids  # by column: its distance plus its dual
    distances: Ids  # by column, once it is settled
    came_from: Indexes  # by column: a row
    source: Indexes  # by row: the unpaired row that its path starts from
    end: Indexes  # by unpaired row: the unpaired column that its path leads to
    reached: Indexes  # columns
    stack: Indexes  # columns
    keys: Ids  # the heap, and after it the columns that have yet to be put into it
    queued: Indexes


class Augmenter:
    """Pairs more rows of `pairing`, in place. `work` counts the columns that it has settled."""

    def __init__(self, arcs: Arcs, pairing: Pairing) -> None:
        size, self.work = len(pairing.row_of), 0
        self._arcs, self._pairing = arcs, pairing
        came_from, source, end, reached, stack = np.empty((5, size), np.uint32)
        labels, distances = np.full((2, size), _UNREACHED, dtype=np.int64)
        keys, queued = np.empty(len(arcs.heads), np.int64), np.empty(len(arcs.heads), np.uint32)
        self._scratch = _Scratch(
            labels, distances, came_from, source, end, reached, stack, keys, queued
        )

    def unpaired(self) -> Indexes:
        return np.flatnonzero(self._pairing.column_of == UNPAIRED).astype(np.uint32)

    def search_from_each(self, limit: int) -> None:
        """Search from each unpaired row in turn, through at most `limit` columns."""
        rows = self.unpaired()
        for start in range(0, len(rows), _ROWS_A_CALL):
            self._run(rows[start : start + _ROWS_A_CALL], 1, 1, limit)

    def search_from_all(self, ends: int) -> None:
        """Search from all unpaired rows at once, until `ends` unpaired columns are settled."""
        rows = self.unpaired()
        self._run(rows, len(rows), ends, len(self._pairing.row_of))

    def _run(self, rows: Indexes, together: int, ends: int, limit: int) -> None:
        self.work += _augment(rows, together, ends, limit, self._arcs, self._pairing, self._scratch)


@compiled
def _augment(
    rows: Indexes, together: int, ends: int, limit: int, arcs: Arcs, pairs: Pairing, s: _Scratch
) -> int:
    work = 0
    for start in range(0, len(rows), together):
        sources = rows[start : start + together]
        distance, reached, settled = _search(sources, ends, limit, arcs, pairs, s)
        work += settled
        for column in s.reached[:reached]:
            if s.labels[column] == _SETTLED:
                pairs.column_duals[column] -= distance - s.distances[column]
                if pairs.row_of[column] != UNPAIRED:
                    pairs.row_duals[pairs.row_of[column]] += distance - s.distances[column]
            s.labels[column] = _UNREACHED
        for source in sources:
            pairs.row_duals[source] += distance
            column = s.end[source]
            while column != UNPAIRED:
                row = pairs.row_of[column] = s.came_from[column]
                column, pairs.column_of[row] = pairs.column_of[row], column
    return work


@inlined
def _search(
    sources: Indexes, ends: int, limit: int, arcs: Arcs, pairs: Pairing, s: _Scratch
) -> tuple[int, int, int]:
    """Return the distance at which it stopped, and how many columns it reached and settled."""
    distance = started = reached = settled = stacked = in_heap = queued = 0
    while ends and settled < limit:
        if started < len(sources):
            row, started = sources[started], started + 1
            s.source[row], s.end[row] = row, UNPAIRED
        else:
            if stacked:
                column, stacked = s.stack[stacked - 1], stacked - 1
            else:
                for k in range(in_heap, queued):
                    column = s.queued[k]
                    if s.keys[k] == s.labels[column]:
                        _push(s, in_heap, s.keys[k] - pairs.column_duals[column], column)
                        in_heap += 1
                if not in_heap:
                    break
                column, queued, in_heap = s.queued[0], in_heap - 1, in_heap - 1
                key = _pop(s, in_heap)
                if s.labels[column] == _SETTLED:
                    continue
                distance = key
            s.labels[column], s.distances[column], settled = _SETTLED, distance, settled + 1
            row, source = pairs.row_of[column], s.source[s.came_from[column]]
            if row == UNPAIRED:
                if s.end[source] == UNPAIRED:
                    s.end[source] = column
                ends -= 1
                continue
            s.source[row] = source

        offset = distance - pairs.row_duals[row]
        for arc in range(arcs.starts[row], arcs.starts[row + 1]):
            column, label = arcs.heads[arc], offset + arcs.costs[arc]
            if label < s.labels[column]:
                if s.labels[column] == _UNREACHED:
                    s.reached[reached], reached = column, reached + 1
                s.labels[column], s.came_from[column] = label, row
                if label - pairs.column_duals[column] == distance:
                    s.stack[stacked], stacked = column, stacked + 1
                else:
                    s.keys[queued], s.queued[queued], queued = label, column, queued + 1
    return distance, reached, settled


@inlined
def _push(s: _Scratch, size: int, key: int, column: int) -> None:
    """Add to a binary heap of `size` entries."""
    at = size
    while at and s.keys[(at - 1) // 2] > key:
        s.keys[at], s.queued[at] = s.keys[(at - 1) // 2], s.queued[(at - 1) // 2]
        at = (at - 1) // 2
    s.keys[at], s.queued[at] = key, column


@inlined
def _pop(s: _Scratch, size: int) -> int:
    """Remove the least entry, which leaves `size`, and return its key."""
    least: int = s.keys[0]
    at, child = 0, 1
    while child < size:
        child += child + 1 < size and s.keys[child + 1] < s.keys[child]
        if s.keys[child] >= s.keys[size]:
            break
        s.keys[at], s.queued[at] = s.keys[child], s.queued[child]
        at, child = child, 2 * child + 1
    s.keys[at], s.queued[at] = s.keys[size], s.queued[size]
    return least
