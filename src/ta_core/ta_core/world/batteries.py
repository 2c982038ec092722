"""The true charge of each robot: it falls with the metres driven, and rises on a charger."""

from __future__ import annotations

import math

import numpy as np

from ta_core.model.geometry import Lengths, Points, inclusive
from ta_core.model.scenario import Scenario
from ta_core.world.trajectories import Floats


class Batteries:
    """A charger serves the robot that has rested on it longest, of those that are not full."""

    def __init__(self, scenario: Scenario, least_rest: float) -> None:
        specs = [scenario.spec(robot) for robot in range(len(scenario.robots))]
        batteries = [spec.battery for spec in specs]
        self.levels = np.array([each.level if each else 1.0 for each in batteries])
        self.least = self.levels.copy()
        self.flat: dict[int, float] = {}  # by robot, when it ran flat
        self.next_at = math.inf
        self._ranges = np.array([each.range if each else math.inf for each in batteries])
        self._speeds = np.array([spec.speed for spec in specs])
        self._times = [each.charge_time if each else 1.0 for each in batteries]
        self._is_used, self._least_rest = any(batteries), least_rest
        self._chargers = np.reshape(scenario.chargers, (-1, 2)) @ (1, 1j)
        self._tolerance = inclusive(scenario.tolerance)

    @property
    def shortest_drive(self) -> float:
        """The seconds in which a robot could run flat."""
        lasts = (self.levels * self._ranges / self._speeds)[self.levels > 0]
        return float(lasts.min(initial=math.inf)) if self._is_used else math.inf

    def read(self, t: float, robot: int, level: float) -> None:
        """Take a physical robot's reading in place of the estimate."""
        self.levels[robot], self._ranges[robot] = level, math.inf
        self.least[robot] = min(self.least[robot], level)
        if level <= 0:
            self.flat.setdefault(robot, t)

    def observe(
        self, before: float, t: float, positions: Points, metres: Lengths, rests_since: Floats
    ) -> list[int]:
        """Take in the motion from `before` until `t`. Return the robots that have charged."""
        if not self._is_used:
            return []
        levels, charged, self.next_at = self.levels, [], math.inf
        levels -= metres / self._ranges
        for robot in np.flatnonzero(levels < -1e-9).tolist():
            self.flat.setdefault(robot, t)
        np.minimum(self.least, np.maximum(levels, 0.0, out=levels), out=self.least)
        near = np.abs((positions @ (1, 1j))[:, None] - self._chargers) <= self._tolerance
        robots, chargers = np.nonzero(near & (levels < 1)[:, None])
        taken = set()
        for since, robot, charger in sorted(
            zip(rests_since[robots].tolist(), robots.tolist(), chargers.tolist(), strict=True)
        ):
            if charger in taken or robot in charged or since >= t:
                if metres[robot]:
                    self.next_at = min(self.next_at, t + self._least_rest)
                continue
            taken.add(charger)
            charged.append(robot)
            levels[robot] = min(levels[robot] + (t - before) / self._times[robot], 1.0)
            full_in = (1 - levels.item(robot)) * self._times[robot]
            self.next_at = min(self.next_at, t + max(full_in, self._least_rest))
        return charged
