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

    def record(self, t: float, uses: Ids, levels: Floats, loads: Floats) -> None:
        for robot in np.flatnonzero((uses != self._uses) | (loads != self._loads)).tolist():
            use = Use(uses.item(robot))
            self._periods.append(Period(t, robot, use, levels.item(robot), loads.item(robot)))
        self._uses, self._loads = uses, loads

    def finish(self, t: float, loads: Floats) -> list[Period]:
        """Return the periods, and for each robot a last one of no length, at `t`."""
        uses = np.where(self._uses < 0, Use.IDLE, self._uses).tolist()
        return [period for period in self._periods if period.t < t] + [
            Period(t, robot, Use(use), self._levels.item(robot), loads.item(robot))
            for robot, use in enumerate(uses)
        ]
