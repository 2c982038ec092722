"""How bodies move under velocity commands."""

from __future__ import annotations

import math

import numpy as np

from ta_core.scenario import Scenario
from ta_core.steering import Command


class PointBodies:
    """Holonomic bodies that take any velocity at once, up to the speed limit."""

    straight = True  # between two commands, every body keeps its velocity

    def __init__(self, scenario: Scenario) -> None:
        self.positions = np.array(scenario.robots, dtype=float)
        self.headings = np.zeros(len(scenario.robots))
        self._scenario = scenario
        self._tick = 0
        # A position is computed from where the last command found the body. So it does not
        # depend on which ticks the engine skips.
        self._anchors = self.positions.copy()
        self._since = np.zeros((len(scenario.robots), 1))
        self._steps = np.zeros_like(self.positions)
        self._moving: dict[int, tuple[float, float]] = {}

    @property
    def moving(self) -> bool:
        return bool(self._moving)

    def command(self, robot: int, command: Command) -> bool:
        """Hold `command` from now on. Return whether the velocity changed."""
        speed, limit = math.hypot(command.forward, command.left), self._scenario.speed
        scale = self._scenario.tick * (limit / speed if speed > limit else 1.0)
        step = (command.forward * scale, command.left * scale) if math.isfinite(speed) else (0, 0)
        before = self._moving.get(robot, (0.0, 0.0))
        if math.dist(step, before) <= 1e-12 * math.hypot(*before):
            return False
        self._anchors[robot], self._since[robot] = self.positions[robot], self._tick
        self._steps[robot] = self._moving[robot] = step
        if not any(step):
            del self._moving[robot]
        return True

    def halt(self, robot: int) -> None:
        """Stop a body dead."""
        self.command(robot, Command())

    def advance(self, tick: int) -> None:
        self._tick = tick
        if self._moving:
            self.positions = self._anchors + self._steps * (tick - self._since)


def make_bodies(scenario: Scenario) -> PointBodies:
    return PointBodies(scenario)
