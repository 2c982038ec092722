"""`greedy` when targets are visited, appear or vanish."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.robot.brain import Senses
from ta_core.strategies.changing.brain import ChangingBrain

_CANDIDATES = 32


class NearestFirst(ChangingBrain):
    """Drives to the nearest free target. Of two neighbours that want one, the nearer keeps it."""

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._tried = -1, -1  # the table's additions and removals at the last choice
        self._retry_at = -math.inf

    def choose(self, senses: Senses, vanished: Sequence[Point]) -> None:
        if self.stuck or senses.offering or senses.swap:
            self.after(self.mission.tick)
            return
        rivals: dict[int, tuple[float, int]] = {}  # by target: how far, and minus the id
        for robot, other in self.neighbours.items():
            if other.heard_at > self.now - self.timeout:
                rank = self._rank(other.to_go, robot)
                rivals[other.target] = min(rank, rivals.get(other.target, rank))
        if self.route and self._is_lost(rivals):
            self.route, self._retry_at = [], -math.inf
        state = self.table.additions, self.table.removals
        if self.route or not (state != self._tried or self.due(self._retry_at)):
            return
        self._tried, self._retry_at = state, self.after(self.period)
        margin = self.mission.speed * self.period  # a rival has come this much nearer since
        for length, target in self.nearest(self.free_targets(), _CANDIDATES + len(rivals)):
            if target not in rivals or length + margin < rivals[target][0]:
                self.route = [target]
                return

    def _is_lost(self, rivals: dict[int, tuple[float, int]]) -> bool:
        if not self.visiting and self.target not in self.free_targets():
            return True
        rival = rivals.get(self.target)
        return rival is not None and rival < self._rank(
            self.distances([self.target])[0], self.robot
        )

    def _rank(self, to_go: float, robot: int) -> tuple[float, int]:
        """Return what is least for the robot that keeps a target. Two that are on it tie."""
        return max(to_go, self.mission.tolerance), -robot
