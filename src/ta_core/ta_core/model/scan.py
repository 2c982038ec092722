"""One sweep of a planar lidar, placed in the arena."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Lengths, Mask, Vectors


class Scan(NamedTuple):
    """Beam `i` leaves `origin` at the angle `first + i * step`."""

    origin: complex
    first: float
    step: float
    ranges: Lengths  # infinite where the beam met nothing, and NaN where it tells nothing
    reach: float  # how far a beam that met nothing has gone

    def points(self, limit: float = math.inf) -> Vectors:
        """Return the echoes that are nearer than `limit`."""
        beams = np.flatnonzero(self.ranges < limit)
        directions = np.exp(1j * (self.first + beams * self.step))
        return np.asarray(self.origin + self.ranges[beams] * directions)

    def sees_past(self, points: Vectors, margin: float) -> Mask:
        """Return for which of `points` the beams on both sides go on by over `margin`."""
        offsets, count = points - self.origin, len(self.ranges)
        turned = (np.angle(offsets) - self.first) * math.copysign(1, self.step) % math.tau
        before = (turned / abs(self.step)).astype(np.int64)
        full_circle = (count + 0.5) * abs(self.step) >= math.tau
        ranges = np.minimum(self.ranges, self.reach)
        shorter = np.minimum(ranges[before % count], ranges[(before + 1) % count])
        covered = full_circle | (before < count - 1)
        return np.asarray(covered & (shorter > np.abs(offsets) + margin))
