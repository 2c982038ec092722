"""What a robot can do, and what it is doing."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from ta_core.model.mission import Settings


class RobotSpec(NamedTuple):
    """One robot's top speed, and the radius of its body."""

    speed: float
    radius: float

    @classmethod
    def of(cls, settings: Settings) -> RobotSpec:
        return cls(settings.speed, settings.radius)


class Activity(IntEnum):
    """What a robot tells its neighbours that it is doing."""

    IDLE = 0  # it has no route
    WORKING = 1  # it is on its way to a stop, or at one that ends
    PARKED = 2  # at a stop that never ends
    STUCK = 3  # it cannot move, and takes no work
