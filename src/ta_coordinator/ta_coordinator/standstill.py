"""Ends a mission of physical robots that can get no further, long before its `time_limit`."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np

from ta_core.model.geometry import Points
from ta_core.model.scenario import Scenario
from ta_core.robot.brain import Intent, Role
from ta_core.world.targets import TrueTargets

PATIENCE = 20.0  # seconds for which no robot has moved


class Standstill:
    """Call `cause` at each observation."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._places: Points | None = None
        self._moved_at, self._revision = 0.0, 0
        self._longest_drive = scenario.travel_time(scenario.floor.diameter)  # slow to find on a map

    def cause(
        self,
        t: float,
        positions: Points,
        intents: Mapping[int, Intent],
        troubles: Mapping[int, str],
        targets: TrueTargets | None = None,
        busy: Collection[int] = (),
    ) -> str:
        """Return why the fleet will do no more, or "". The mappings are of the live robots.

        Those that are `busy` stand at a job's stop for a good reason.
        """
        scenario = self._scenario
        if self._places is None or np.hypot(*(positions - self._places).T).max() > scenario.radius:
            self._places, self._moved_at = positions.copy(), t
        if targets and (targets.revision != self._revision or targets.next_change_at is not None):
            self._revision, self._moved_at = targets.revision, t
        for robot, intent in intents.items():
            is_early = intent.role is Role.WAITING and intent.route
            if (
                robot in busy or is_early or intent.role is Role.CHARGING
            ) and robot not in troubles:
                self._moved_at = t
        roles = {intent.role for robot, intent in intents.items() if robot not in troubles}
        patience = PATIENCE + scenario.dwell
        if roles & {Role.SPARE, Role.WAITING}:  # it waits until another robot's arrival is overdue
            patience += self._longest_drive * (3 if scenario.task == "visit" else 1)
        if t < self._moved_at + patience or not (troubles or roles <= {Role.ARRIVED, Role.SPARE}):
            return ""
        causes = [f"robot {robot} {why}" for robot, why in sorted(troubles.items())]
        for robot, (role, goal, _) in sorted(intents.items()):
            off = math.dist(goal, positions[robot]) if goal and role is Role.ARRIVED else 0.0
            if off > scenario.tolerance:
                causes.append(f"robot {robot} says that it has arrived, but is {off:.2f} m off")
        return "; ".join(causes[:5]) or f"the fleet has stood still since {self._moved_at:.1f} s"
