"""Parts of the floor that take longer to cross than their size says."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Lengths, Vectors


class SlowSpots(NamedTuple):
    """Discs of one radius. A metre inside one takes as long as `1 + slowness` metres elsewhere."""

    centres: Vectors
    slowness: Lengths
    radius: float

    def delay(self, starts: Vectors, ends: Vectors) -> Lengths:
        """Return the time that each segment loses in them, in metres of free driving."""
        ways = (ends - starts)[:, None]
        lengths = np.maximum(np.abs(ways), 1e-300)
        offsets = (self.centres - starts[:, None]) * (ways / lengths).conj()
        half = np.sqrt(np.maximum(self.radius**2 - offsets.imag**2, 0.0))
        inside = np.minimum(offsets.real + half, lengths) - np.maximum(offsets.real - half, 0.0)
        return np.asarray(np.maximum(inside, 0.0) @ self.slowness)
