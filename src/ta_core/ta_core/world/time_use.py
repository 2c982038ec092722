"""What each robot has spent its time on."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Ids
from ta_core.world.trajectories import Floats


class Use(IntEnum):
    DRIVING = 0
    SERVING = 1
    WAITING = 2  # it stands, with a load or a goal
    CHARGING = 3
    IDLE = 4
    CRASHED = 5  # or no part of the mission


class Period(NamedTuple):
    """From `t` until the robot's next period. `level` and `load` are as at `t`."""

    t: float
    robot: int
    use: Use
    level: float
    load: float


class TimeUse:
    """Call `record` for each stretch of time, in order."""

    def __init__(self, robots: int, levels: Floats) -> None:
        self._periods: list[Period] = []
        self._uses, self._loads = np.full(robots, -1), np.zeros(robots)
        self._levels = levels
        self._last: dict[int, Period] = {}
        self._times = np.zeros((robots, len(Use)))  # until each robot's last period

    def record(self, t: float, uses: Ids, levels: Floats, loads: Floats) -> None:
        for robot in np.flatnonzero((uses != self._uses) | (loads != self._loads)).tolist():
            self.add(Period(t, robot, Use(uses.item(robot)), levels.item(robot), loads.item(robot)))
        self._uses, self._loads = uses, loads

    def add(self, period: Period) -> None:
        if before := self._last.get(period.robot):
            self._times[period.robot, before.use] += period.t - before.t
        self._last[period.robot] = period
        self._periods.append(period)

    def take(self) -> list[Period]:
        """Return the periods so far, which `finish` then leaves out."""
        periods, self._periods = self._periods, []
        return periods

    def finish(self, t: float, loads: Floats) -> tuple[list[Period], Floats]:
        """Return the periods, and the seconds by robot and use.

        Each robot has a last period of no length, at `t`.
        """
        periods, times = [period for period in self._periods if period.t < t], self._times.copy()
        for robot in range(len(times)):
            began, _, use, *_ = self._last.get(robot, (t, robot, Use.IDLE))
            times[robot, use] += max(t - began, 0.0)
            periods.append(Period(t, robot, use, self._levels.item(robot), loads.item(robot)))
        return periods, times
