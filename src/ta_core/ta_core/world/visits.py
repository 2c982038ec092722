"""Judges from true positions when a robot has visited a target."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.geometry import Mask, Points, inclusive
from ta_core.model.result import Visit
from ta_core.model.scenario import Scenario
from ta_core.world.targets import TrueTargets


class VisitJudge:
    """A target is visited once a robot has rested on it for `dwell`, and at least `least_rest`.

    A robot serves one target at a time: of several at its place, the one that has waited longest.

    Call `observe` whenever a robot starts or stops, when targets have changed, and at `next_at`.
    """

    def __init__(self, scenario: Scenario, targets: TrueTargets, least_rest: float) -> None:
        self.next_at = math.inf  # the soonest that a robot which is on a target can have visited it
        self._scenario, self._targets = scenario, targets
        self._dwell = max(scenario.dwell, least_rest)
        self._positions = np.array(scenario.robots, dtype=float)
        self._free_since = np.zeros(len(scenario.robots))  # at rest, and done with its last visit
        self._indexed_count = -1

    def observe(self, t: float, positions: Points, able: Mask) -> None:
        """Record the visits that are complete at `t`. Only robots that are `able` make one."""
        scenario, targets = self._scenario, self._targets
        self._free_since[(positions != self._positions).any(axis=1) | ~able] = t
        self._positions, self.next_at = positions.copy(), math.inf
        if targets.count != self._indexed_count:
            self._indexed_count, self._ids = targets.count, list(targets.present)
            self._tree = cKDTree(np.reshape(list(targets.present.values()), (-1, 2)))
        reach = inclusive(scenario.tolerance)
        gaps, _ = self._tree.query(positions, distance_upper_bound=2 * reach)
        for robot in np.flatnonzero(able & (gaps <= reach)).tolist():
            position = positions[robot].tolist()
            near = (self._ids[index] for index in self._tree.query_ball_point(position, reach))
            queue = sorted(
                (targets.appeared_at[target], target)
                for target in near
                if (point := targets.present.get(target))
                and scenario.floor.sees(point, position)  # a wall may be thin
            )
            for appeared_at, target in queue:
                done_at = max(self._free_since.item(robot), appeared_at) + self._dwell
                if t < done_at - 1e-6 * scenario.tick:
                    self.next_at = min(self.next_at, done_at)
                    break
                targets.visit(Visit(target, robot, t))
                self._free_since[robot] = t
