"""Leaves out the rows of a long run's paths that a picture of it can do without."""

from __future__ import annotations

import numpy as np

from ta_core.model.geometry import Ids, Points
from ta_core.world.trajectories import Floats

_PASSES = 7


def rows_to_keep(times: Floats, points: Points, tolerance: float) -> Ids:
    """Return rows between which a robot is always within `tolerance` of where it truly was.

    Each pass tries to drop every other row, and so to join two legs into one.
    """
    places, kept = points @ (1, 1j), np.arange(len(times))
    errors = np.zeros(len(times))  # by row, at most, on the leg that ends there
    for turn in range(2 * _PASSES):
        first = 1 + turn % 2
        middle, after = kept[first:-1:2], kept[first + 1 :: 2]
        before = kept[first - 1 :: 2][: len(middle)]
        share = (times[middle] - times[before]) / np.maximum(times[after] - times[before], 1e-300)
        off = np.abs(places[before] + share * (places[after] - places[before]) - places[middle])
        joined = off + np.maximum(errors[middle], errors[after])
        goes = joined <= tolerance
        errors[after[goes]] = joined[goes]
        kept = np.delete(kept, first + 2 * np.flatnonzero(goes))
    return kept
