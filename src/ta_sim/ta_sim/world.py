"""The simulated truth: bodies, targets and crashes. The fast and ROS engines run it."""

from __future__ import annotations

import math

import numpy as np

from ta_core.model.geometry import Points, Pose
from ta_core.model.packets import TargetAt
from ta_core.model.scenario import Scenario
from ta_core.robot.steering import Command
from ta_core.world.trajectories import Floats
from ta_sim.bodies import make_bodies
from ta_sim.sensor import Sensor


class World:
    """Call `advance` for tick 0, and then for any later ticks, never skipping `next_tick`."""

    def __init__(self, scenario: Scenario) -> None:
        scenario.refuse_clutter()
        self.scenario = scenario
        self.tick = 0
        self.alive = np.ones(len(scenario.robots), dtype=bool)
        self.found_at: dict[int, float] = {}  # when each target was first sensed
        self.turned = False  # whether any velocity may have changed at this tick
        self._bodies = make_bodies(scenario)
        self._crashes = sorted(
            ((scenario.tick_at(at), robot) for robot, at in scenario.crashes), reverse=True
        )
        self._sensor = Sensor(scenario) if math.isfinite(scenario.r_sense) else None
        self._unscanned = True
        if self._sensor is None:
            self.found_at = dict.fromkeys(range(len(scenario.targets)), 0.0)

    @property
    def time(self) -> float:
        return self.tick * self.scenario.tick

    @property
    def positions(self) -> Points:
        return self._bodies.positions

    @property
    def headings(self) -> Floats:
        return self._bodies.headings

    @property
    def moving(self) -> bool:
        return self._bodies.moving

    @property
    def next_tick(self) -> int | None:
        """The next tick at which a robot may crash, turn or sense something, if there is one."""
        ticks = [self._crashes[-1][0]] if self._crashes else []
        if self.moving and not self._bodies.straight:
            ticks.append(self.tick + 1)
        elif self.moving and self._sensor and math.isfinite(self._sensor.clearance):
            step = self.scenario.speed * self.scenario.tick
            ticks.append(self.tick + max(1, int(self._sensor.clearance / step)))
        return min(ticks, default=None)

    def pose(self, robot: int) -> Pose:
        x, y = self._bodies.positions[robot].tolist()
        return Pose(x, y, float(self._bodies.headings[robot]))

    def command(self, robot: int, command: Command) -> None:
        """Apply a robot's `cmd_vel`, within its limits, until the next one."""
        if self.alive[robot] and self._bodies.command(robot, command):
            self.turned = True

    def forget(self, robot: int) -> None:
        """From the next `advance`, report to `robot` again the targets that it sensed before."""
        if self._sensor:
            self._sensor.forget(robot)
            self._unscanned = True

    def advance(self, tick: int) -> dict[int, list[TargetAt]]:
        """Move on to `tick`. Return the targets that live robots sense there for the first time."""
        self._unscanned |= self.moving
        self.turned = self.moving and not self._bodies.straight
        self.tick = tick
        self._bodies.advance(tick)
        while self._crashes and self._crashes[-1][0] <= tick:
            _, robot = self._crashes.pop()
            self._bodies.halt(robot)
            self.alive[robot], self.turned = False, True
        if not (self._sensor and self._unscanned):
            return {}
        self._unscanned = False
        scan = self._sensor.scan(self.positions)
        detections = {robot: new for robot, new in scan.items() if self.alive[robot]}
        for new in detections.values():
            for row in new:
                self.found_at.setdefault(row.target, self.time)
        return detections
