"""Which targets each robot senses: those within `r_sense` and in sight at a tick, each once."""

from __future__ import annotations

import math
from itertools import compress

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.geometry import Points, inclusive
from ta_core.model.packets import TargetAt
from ta_core.model.scenario import Scenario


class Sensor:
    """Looks again for a robot only when it has moved far enough to sense something new."""

    def __init__(self, scenario: Scenario) -> None:
        self.clearance = 0.0  # no robot senses anything new before it has moved this far
        self._targets = [TargetAt(index, *point) for index, point in enumerate(scenario.targets)]
        self._tree = cKDTree(np.array(scenario.targets))
        self._floor = scenario.floor
        self._reach = inclusive(scenario.r_sense)
        self._seen: list[set[int]] = [set() for _ in scenario.robots]
        self._looked_from = np.array(scenario.robots, dtype=float)
        self._margins = np.zeros(len(scenario.robots))

    def scan(self, positions: Points) -> dict[int, list[TargetAt]]:
        """Return the targets that robots sense for the first time."""
        moved = np.hypot(*(positions - self._looked_from).T)
        detections = {}
        for robot in np.flatnonzero(moved >= self._margins).tolist():
            moved[robot] = 0.0
            if new := self._look(robot, positions):
                detections[robot] = new
        self.clearance = float((self._margins - moved).min())
        return detections

    def forget(self, robot: int) -> None:
        """Report to `robot` again what it has sensed before."""
        self._seen[robot].clear()
        self._margins[robot] = 0.0

    def _look(self, robot: int, positions: Points) -> list[TargetAt]:
        seen, position = self._seen[robot], positions[robot].tolist()
        nearest_unseen, near = 2 * self._reach, []
        for index in self._tree.query_ball_point(position, nearest_unseen, return_sorted=True):
            if index not in seen:
                distance = math.dist(position, self._targets[index][1:])
                if distance <= self._reach:
                    near.append(index)
                else:
                    nearest_unseen = min(nearest_unseen, distance)
        in_sight = self._floor.in_sight(position, self._tree.data[near]) if near else ()
        new = [self._targets[index] for index in compress(near, in_sight)]
        seen.update(row.target for row in new)
        if len(new) < len(near):  # any step may bring a hidden one into sight
            nearest_unseen = math.nextafter(self._reach, math.inf)
        self._looked_from[robot] = position
        done = len(seen) == len(self._targets)
        self._margins[robot] = math.inf if done else nearest_unseen - self._reach
        return new
