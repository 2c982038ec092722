"""The work that a fleet is given."""

from __future__ import annotations

import math
from typing import NamedTuple

from ta_core.model.geometry import Point
from ta_core.model.mission import Settings


class Stop(NamedTuple):
    """A place at which a robot must rest for `dwell` seconds, which may be infinite."""

    place: Point
    dwell: float


class Job(NamedTuple):
    """Stops that one robot makes, in order."""

    stops: tuple[Stop, ...]

    @classmethod
    def at(cls, place: Point, settings: Settings) -> Job:
        """Return the job that a target stands for: one stop, which under `occupy` never ends."""
        return cls((Stop(place, settings.dwell if settings.task == "visit" else math.inf),))

    @property
    def ends(self) -> bool:
        """Whether its robot is free for other work afterwards."""
        return math.isfinite(self.stops[-1].dwell)
