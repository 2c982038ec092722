"""How long to wait and how often to repeat, from the mission's constants."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

from ta_core.model.mission import Settings

_LEAST_LOSS = 0.1  # assumed of every radio, as a real one loses packets whatever `loss` says


@dataclass(frozen=True)
class Timing:
    """Durations in seconds. A robot only ever compares them with its own clock."""

    tick: float
    round_trip: float  # at the longest
    beacon: float  # between the hellos of a robot that drives
    repeats: int  # broadcasts after which a neighbour has all but surely heard one
    tries: int  # unanswered questions after which a neighbour is all but surely gone
    patience: float  # for a robot in the same group to hear some news and act on it


@lru_cache(maxsize=8)
def timing(settings: Settings) -> Timing:
    loss = max(settings.loss, _LEAST_LOSS)
    reach = min(settings.r_comm, settings.r_sense, settings.arena.side)
    beacon = max(settings.tick, reach / (8 * settings.speed))
    return Timing(
        tick=settings.tick,
        round_trip=2 * settings.hop,
        beacon=beacon,
        repeats=math.ceil(math.log(1.1e-4, loss)),
        tries=math.ceil(math.log(1e-5, 1 - (1 - loss) ** 2)),
        patience=4 * beacon + 8 * settings.hop / (1 - settings.loss),
    )
