"""How bodies move under velocity commands."""

from __future__ import annotations

import math

import numpy as np

from ta_core.model.scenario import Scenario
from ta_core.robot.steering import STOP, Command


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
        self._limits = _speeds(scenario)
        self._moving: dict[int, tuple[float, float]] = {}

    @property
    def moving(self) -> bool:
        return bool(self._moving)

    def command(self, robot: int, command: Command) -> bool:
        """Hold `command` from now on. Return whether the velocity changed."""
        speed, limit = math.hypot(command.forward, command.left), self._limits[robot]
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
        """Stop a body at once, whatever its limits."""
        self.command(robot, Command())

    def advance(self, tick: int) -> None:
        self._tick = tick
        if self._moving:
            self.positions = self._anchors + self._steps * (tick - self._since)


class DifferentialBodies:
    """Bodies on two wheels, with limits on speed, turn rate and accelerations. They face +x."""

    straight = False

    def __init__(self, scenario: Scenario) -> None:
        self.positions = np.array(scenario.robots, dtype=float)
        self.headings = np.zeros(len(scenario.robots))
        self._scenario = scenario
        self._tick = 0
        self._limits = _speeds(scenario)
        self._speeds = np.zeros_like(self.headings)
        self._wanted = np.zeros_like(self.headings)
        self._turns = np.zeros_like(self.headings)
        self._wanted_turns = np.zeros_like(self.headings)

    @property
    def moving(self) -> bool:
        return any(v.any() for v in (self._speeds, self._wanted, self._turns, self._wanted_turns))

    def command(self, robot: int, command: Command) -> bool:
        """Hold `command` from now on, but for its sideways part. Return whether it is new."""
        speed, turn_rate = self._limits[robot], self._scenario.turn_rate
        forward, _, turn = command if math.isfinite(sum(command)) else STOP
        forward, turn = min(max(forward, -speed), speed), min(max(turn, -turn_rate), turn_rate)
        new = (forward, turn) != (self._wanted[robot], self._wanted_turns[robot])
        self._wanted[robot], self._wanted_turns[robot] = forward, turn
        if math.isinf(self._scenario.turn_acceleration):
            self._turns[robot] = turn
        return new

    def halt(self, robot: int) -> None:
        """Stop a body at once, whatever its limits."""
        self._speeds[robot] = self._wanted[robot] = self._turns[robot] = self._wanted_turns[
            robot
        ] = 0.0

    def advance(self, tick: int) -> None:
        period = self._scenario.tick
        most = self._scenario.acceleration * period
        most_turn = self._scenario.turn_acceleration * period
        while self._tick < tick and self.moving:
            self._tick += 1
            self._speeds = np.clip(self._wanted, self._speeds - most, self._speeds + most)
            self._turns = np.clip(
                self._wanted_turns, self._turns - most_turn, self._turns + most_turn
            )
            midway = self.headings + self._turns * period / 2
            directions = np.column_stack((np.cos(midway), np.sin(midway)))
            self.positions = self.positions + directions * (self._speeds * period)[:, None]
            self.headings = (self.headings + self._turns * period + math.pi) % math.tau - math.pi
        self._tick = tick


class MixedBodies:
    """Bodies of both kinds. Each kind has a row for every robot, and moves only its own."""

    def __init__(self, scenario: Scenario) -> None:
        self._kinds = PointBodies(scenario), DifferentialBodies(scenario)
        self._has_wheels = np.array([spec.drive == "differential" for spec in scenario.fleet])
        self.positions, self.headings = self._kinds[0].positions, self._kinds[1].headings

    @property
    def straight(self) -> bool:
        return not self._kinds[1].moving

    @property
    def moving(self) -> bool:
        return any(kind.moving for kind in self._kinds)

    def command(self, robot: int, command: Command) -> bool:
        return self._kinds[int(self._has_wheels[robot])].command(robot, command)

    def halt(self, robot: int) -> None:
        self._kinds[int(self._has_wheels[robot])].halt(robot)

    def advance(self, tick: int) -> None:
        points, wheels = self._kinds
        points.advance(tick)
        wheels.advance(tick)
        self.positions = np.where(self._has_wheels[:, None], wheels.positions, points.positions)
        self.headings = wheels.headings


def make_bodies(scenario: Scenario) -> PointBodies | DifferentialBodies | MixedBodies:
    if len({spec.drive for spec in scenario.fleet}) > 1:
        return MixedBodies(scenario)
    return (DifferentialBodies if scenario.drive == "differential" else PointBodies)(scenario)


def _speeds(scenario: Scenario) -> list[float]:
    return [spec.speed for spec in scenario.fleet] or [scenario.speed] * len(scenario.robots)
