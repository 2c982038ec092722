"""How long to wait and how often to repeat, from the mission's constants."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

from ta_core.model.mission import Settings
from ta_core.model.retries import LEAST_LOSS, attempts


@dataclass(frozen=True)
class Timing:
    """Durations in seconds. A robot only ever compares them with its own clock."""

    tick: float
    round_trip: float  # at the longest
    hello_period: float  # between the hellos of a robot that drives
    broadcasts: int  # after this many, a neighbour has almost surely heard one
    requests: int  # after this many with no answer, a neighbour is almost surely gone
    reaction_time: float  # for a robot in the same group to hear some news and act on it


@lru_cache(maxsize=8)
def timing(settings: Settings) -> Timing:
    """Return the timers and retry counts for these settings."""
    loss = max(settings.loss, LEAST_LOSS)
    reach = min(settings.r_comm, settings.r_sense, settings.floor.box.side)
    hello_period = max(settings.tick, reach / (8 * settings.speed))
    return Timing(
        tick=settings.tick,
        round_trip=2 * settings.hop,
        hello_period=hello_period,
        broadcasts=attempts(loss, 1.1e-4),
        requests=attempts(1 - (1 - loss) ** 2, 1e-5),  # the request or its answer is lost
        reaction_time=4 * hello_period + 8 * settings.hop / (1 - settings.loss),
    )
