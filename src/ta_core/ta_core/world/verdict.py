"""What a referee says of a mission."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ta_core.model.result import Result
from ta_core.world.intents import Event
from ta_core.world.trajectories import Trajectories


class Score(NamedTuple):
    """What the referee has recorded of a finished mission."""

    result: Result
    trajectories: Trajectories
    events: Sequence[Event]


class Verdict(NamedTuple):
    """How a mission ended. An engine that ends one early makes an incomplete verdict itself."""

    complete: bool
    reason: str
