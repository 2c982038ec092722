"""`greedy` when targets are visited, appear or vanish."""

from __future__ import annotations

import math
from collections.abc import Iterator

from ta_core.model.mission import Mission
from ta_core.robot.brain import Senses
from ta_core.routing.job_schedule import age
from ta_core.routing.vehicles import is_fit
from ta_core.strategies.baselines.chooser import Chooser
from ta_core.strategies.shared.neighbours import Neighbour

_CANDIDATES = 32


class NearestFirst(Chooser):
    """Drives to the nearest free target. Of two neighbours that want one, the nearer keeps it."""

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._tried = -1, -1, -1  # the state of the table at the last choice
        self._retry_at = -math.inf

    def on_own_change(self, swapped: bool) -> None:
        self._retry_at = -math.inf

    def pick(self, senses: Senses) -> None:
        if senses.stuck or senses.offering or senses.swap:
            self.after(self.mission.tick)
            return
        rivals: dict[int, list[tuple[int, Neighbour]]] = {}
        for robot, other in self.neighbours.working(self.now).items():
            rivals.setdefault(other.hello.stops[0].target, []).append((robot, other))
        rival = self._best(rivals[self.job]) if self.targets and self.job in rivals else None
        if rival and rival < self._rank(self.distances([self.job])[0], self.robot):
            self.targets, self._retry_at = [], -math.inf
        state = self.table.additions, self.table.removals, self.table.revision
        if self.targets or self.is_all_served:
            return
        if state == self._tried and not self.due(self._retry_at):
            return
        self._tried, self._retry_at = state, self.after(self.timing.period)
        margin = self.mission.speed * self.timing.period  # a rival has come this much nearer since
        for length, target in self._candidates(_CANDIDATES + len(rivals)):
            if target not in rivals or length + margin < self._best(rivals[target])[0]:
                self.targets = [target]
                return

    def _candidates(self, most: int) -> Iterator[tuple[float, int]]:
        """Yield distances and targets, the nearest first. Old jobs, then urgent ones, go before."""
        if not (runner := self.runner):
            yield from self.nearest(self.free_targets(), most)
            return
        ranks: dict[tuple[float, int, float], list[int]] = {}
        for target in self.free_targets():
            job = self.table.details[target]
            early = max(job.stops[0].earliest - self.now - self.timing.patience, 0.0)
            rank = early, -math.floor(age(job, self.now, self.mission)), -job.priority
            if is_fit(self.mission.for_robot(self.robot), job):
                ranks.setdefault(rank, []).append(target)
        for rank in sorted(ranks):
            for length, target in self.nearest(ranks[rank], most):
                if runner.can_do(self.table.details[target]):
                    yield length, target

    def _best(self, rivals: list[tuple[int, Neighbour]]) -> tuple[float, int]:
        distance = self.mission.floor.distance
        return min(
            self._rank(distance(other.position, other.hello.stops[0][1:]), robot)
            for robot, other in rivals
        )

    def _rank(self, to_go: float, robot: int) -> tuple[float, int]:
        """Return what is least for the robot that keeps a target. Two that are on it tie."""
        return max(to_go, self.mission.tolerance), -robot
