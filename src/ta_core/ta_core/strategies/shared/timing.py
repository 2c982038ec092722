"""How long to wait and how often to repeat, from the mission's constants."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

from ta_core.model.mission import Mission
from ta_core.model.retries import LEAST_LOSS, attempts


@dataclass(frozen=True)
class Timing:
    """Durations in seconds. A robot only ever compares them with its own clock."""

    tick: float
    round_trip: float  # at the longest
    period: float  # between the hellos of a robot that works
    heartbeat: float  # between those of a robot at rest
    news_gap: float  # between two updates; a large fleet sends larger batches
    patience: float  # for which a job is left to a robot that is out of hearing
    longest_round: float  # enough for a fleet that stands in one row, with every request repeated
    greetings: int  # hellos for a newcomer
    broadcasts: int  # after this many, a neighbour has almost surely heard one
    requests: int  # after this many with no answer, a neighbour is almost surely gone


@lru_cache(maxsize=8)
def timing(mission: Mission) -> Timing:
    """Return the timers and retry counts for a mission."""
    loss = max(mission.loss, LEAST_LOSS)
    reach = min(mission.r_comm, mission.r_sense, mission.floor.box.side / 4)
    period = max(reach / (4 * mission.speed), mission.hop)
    spread = max(math.sqrt(mission.robot_count) / 10, 1.0)
    requests = attempts(1 - (1 - loss) ** 2, 1e-5)  # the request or its answer is lost
    return Timing(
        tick=mission.tick,
        round_trip=2 * mission.hop,
        period=period,
        heartbeat=20 * period * spread,
        news_gap=max(0.5 * period * spread**1.5, mission.tick),
        patience=mission.travel_time(mission.floor.diameter / 2) + mission.dwell + 4 * period,
        greetings=attempts(mission.loss, 0.03),
        broadcasts=attempts(loss, 1.1e-4),
        requests=requests,
        longest_round=(mission.robot_count + 10) * requests * 2 * mission.hop,
    )


def next_multiple(time: float, period: float) -> float:
    """Return the first multiple of `period` after `time`.

    Robots whose clocks agree then speak together, and a listener is woken once for all of them.
    """
    return (math.floor(time / period + 1e-6) + 1) * period
