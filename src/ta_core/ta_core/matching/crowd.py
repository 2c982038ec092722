"""One side of a matching problem: its places, and how many stand on each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Ids, Points

Values = NDArray[np.float64]

_MOSTLY_DISTINCT, _FEW = 0.9, 4  # places for each point, and points on one place


class Crowd(NamedTuple):
    """Places in k-d order: each aligned run of 2, 4, 8... of them is a node of a k-d tree."""

    places: Points
    counts: Ids

    @classmethod
    def gather(cls, points: Points) -> tuple[Crowd, Ids]:
        """Return the crowd of `points`, and their indexes in the order of its places.

        A few coincident points stay apart, as a problem with equal counts is solved faster.
        """
        _, first, place_of, counts = np.unique(
            points[:, 0] + 1j * points[:, 1],
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        if len(first) > _MOSTLY_DISTINCT * len(points) and counts.max() <= _FEW:
            order = _kd_order(points)
            return cls(points[order], np.ones(len(points), dtype=np.int64)), order
        order = _kd_order(points[first])
        members = np.argsort(np.argsort(order)[place_of], kind="stable")
        return cls(points[first[order]], counts[order]), members

    def coarsened(self, group: int) -> Crowd:
        """Return the crowd with every `group` neighbours, a power of two, at their centroid."""
        starts = np.arange(0, len(self.places), group)
        counts = np.add.reduceat(self.counts, starts)
        moments = np.add.reduceat(self.places * self.counts[:, None], starts)
        return Crowd(moments / counts[:, None], counts)


def pair_costs(starts: Points, goals: Points, power: float) -> Values:
    """Return the cost of going from each start to the goal of the same index."""
    dx, dy = (starts - goals).T
    costs: Values = np.sqrt(dx * dx + dy * dy) ** power
    return costs


def _kd_order(points: Points) -> Ids:
    """Sort the points along their wider side, then each half likewise, and so on down."""
    count = len(points)
    order = np.arange(count)
    run = 1 << (count - 1).bit_length()
    keys = np.full(run, np.inf)  # the padding stays at the end
    while run > 2:
        ordered = points.take(order, axis=0)
        starts = np.arange(0, count, run)
        width, height = (
            np.maximum.reduceat(ordered, starts) - np.minimum.reduceat(ordered, starts)
        ).T
        keys[:count] = np.where(np.repeat(width >= height, run)[:count], *ordered.T)
        ranks = np.argsort(keys[: len(starts) * run].reshape(-1, run), axis=1, kind="stable")
        order = order[(ranks + starts[:, None]).ravel()[:count]]
        run //= 2
    return order
