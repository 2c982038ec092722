"""Chooses the place to look from next."""

from __future__ import annotations

import math

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Lengths, Point, Points

_FIRST_BATCH = 8  # places whose paths are measured at once


def nearest(floor: MappedFloor, start: Point, places: Points, penalties: Lengths) -> Point | None:
    """Return the place with the least sum of its penalty and its path, or None if none has a path.

    The path to a place in sight is taken to be straight.
    """
    # No path is shorter than the straight line, so the far places need not be measured.
    bounds = np.hypot(*(places - start).T) + penalties
    order = bounds.argsort(kind="stable")
    best, least, done = None, math.inf, 0
    while done < len(order) and bounds[order[done]] < least:
        batch = order[done : 2 * done + _FIRST_BATCH]
        costs = np.where(floor.in_sight(start, places[batch]), bounds[batch], math.inf)
        if (hidden := bounds[batch] < min(least, costs.min())).any():
            lengths = floor.distances(places[batch[hidden]], np.array([start]))[:, 0]
            costs[hidden] = lengths + penalties[batch[hidden]]
        if costs.min() < least:
            x, y = places[batch[costs.argmin()]].tolist()
            best, least = (x, y), float(costs.min())
        done += len(batch)
    return best
