"""What a robot can do, and what it is doing."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Battery(NamedTuple):
    range: float  # metres on a full charge
    charge_time: float  # seconds from empty to full
    level: float = 1.0  # the share at the start


class RobotSpec(NamedTuple):
    """The scenario keys in which robots may differ."""

    speed: float
    radius: float
    drive: str = "point"
    capacity: float = 1.0
    skills: tuple[str, ...] = ()
    battery: Battery | None = None


def bounding_spec(fleet: Sequence[RobotSpec]) -> RobotSpec:
    """Return a robot that is as fast, as wide and as slow to stop as any of `fleet`."""
    has_wheels = any(spec.drive == "differential" for spec in fleet)
    speed, radius = max(spec.speed for spec in fleet), max(spec.radius for spec in fleet)
    return RobotSpec(speed, radius, "differential" if has_wheels else "point")


class Activity(IntEnum):
    """What a robot tells its neighbours that it is doing."""

    IDLE = 0  # it has no route, or only jobs that it has picked up
    WORKING = 1  # it is on its way to a stop, or at one that ends
    PARKED = 2  # at a stop that never ends
    STUCK = 3  # it cannot move, and takes no work
