"""All that a robot knows before it starts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ta_core.model.geometry import Box, Point, Points


@dataclass(frozen=True, kw_only=True)
class SharedKeys:
    """The scenario keys that are the same for every robot, in metres, seconds and radians."""

    arena: Box
    r_comm: float
    r_sense: float  # math.inf when unlimited
    speed: float
    tolerance: float
    tick: float  # the control period, and the time that one radio hop takes
    strategy: str
    levels: int
    cells: int | None
    pick: str
    power: float
    loss: float
    delay: float
    drive: str
    radius: float
    turn_rate: float
    acceleration: float

    @property
    def ideal(self) -> bool:
        """Whether the robots are the paper's: points that turn at once and never collide."""
        return self.drive == "point" and self.radius == 0

    @property
    def hop(self) -> float:
        """The longest that a packet takes to arrive, if it does."""
        return self.tick + self.delay

    def tick_at(self, time: float) -> int:
        """Return the first tick that is not before `time`, which is finite."""
        return math.ceil(time / self.tick - 1e-6)

    def travel_time(self, distance: float) -> float:
        """Return a time within which a robot, from rest, drives `distance` and stops."""
        time = distance / self.speed + self.tick
        if self.drive == "differential":
            time += math.pi / self.turn_rate + 2 * self.speed / self.acceleration
        return time * (1.5 if self.radius > 0 else 1.0)  # the allowance for giving way


@dataclass(frozen=True, kw_only=True)
class Settings(SharedKeys):
    """The shared keys and nothing else. A `Scenario` is not one, as it holds true positions."""


@dataclass(frozen=True, kw_only=True)
class Mission(Settings):
    """The mission's constants. They hold no robot's position."""

    id: int  # packets from another mission are dropped
    robot_count: int
    target_count: int
    known_targets: tuple[Point, ...]  # all of them if `r_sense` is unlimited, otherwise none

    @cached_property
    def known_points(self) -> Points:
        """`known_targets` as a read-only array, which the robots of one process share."""
        points = np.array(self.known_targets, dtype=float).reshape(-1, 2)
        points.flags.writeable = False
        return points
