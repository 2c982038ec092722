"""A strategy that runs its method for a fixed list of targets until that list changes."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.robot.brain import Actions, Brain, Errand, Senses
from ta_core.strategies.shared.brain import FleetBrain
from ta_core.strategies.shared.table import SURELY_SENSED


class SwitchingBrain(Brain):
    """`think` is the method for fixed targets. From the first change on, `successor` runs instead.

    Nobody knows of a change before its time, so every `occupy` mission starts the same way. A robot
    notices one by its sensor, or by hearing a robot that has. Under `visit`, it switches at once.
    """

    follows_changes = True
    sends_messages = True
    successor: ClassVar[type[FleetBrain]]

    def __init__(self, robot: int, mission: Mission) -> None:
        super().__init__(robot, mission)
        self._sensed: dict[int, TargetAt] = {}
        self._running: FleetBrain | None = None
        if mission.task == "visit" or not mission.target_count:
            self._running = self.successor(robot, mission)

    @abstractmethod
    def fixed_errand(self) -> Errand | None:
        """Return `errand`, while the targets are fixed."""

    @abstractmethod
    def known_targets(self) -> list[TargetAt]:
        """Return the targets that the robot has sensed or heard of."""

    def errand(self) -> Errand | None:
        return self._running.errand() if self._running else self.fixed_errand()

    def out_of_reach(self) -> Collection[int]:
        return self._running.out_of_reach() if self._running else ()

    def step(self, senses: Senses) -> Actions:
        if not self._running and senses.target_count and self._notices_change(senses):
            self._running = self._switch()
        if not self._running:
            return super().step(senses)
        self.now, self.position = senses.now, senses.position
        actions = self._running.step(senses)
        self.intent = actions.intent
        return actions

    def _switch(self) -> FleetBrain:
        """Return the successor, which starts from what the robot knows and is doing."""
        brain, errand = self.successor(self.robot, self.mission), self.fixed_errand()
        brain.table.sense(self._sensed.values(), (), 0)
        brain.table.hear_of(self.known_targets())
        if errand and errand.point and errand.target != NO_TARGET:
            brain.route = [TargetAt(errand.target, *errand.point)]
        brain.intent = self.intent
        return brain

    def _notices_change(self, senses: Senses) -> bool:
        if senses.gone or senses.target_count != self.mission.target_count:
            return True
        if math.isinf(self.mission.r_sense):
            return False
        if senses.targets:
            self._sensed.update((row.target, row) for row in senses.targets)
        return bool(senses.messages) or self._finds_goal_empty(senses)

    def _finds_goal_empty(self, senses: Senses) -> bool:
        """Return whether the robot is bound for a target that it should sense by now."""
        goal, mission = self.intent.goal, self.mission
        if not goal or math.dist(senses.position, goal) >= mission.r_sense * SURELY_SENSED:
            return False
        errand = self.fixed_errand()
        if not errand or errand.point != goal or errand.target == NO_TARGET:
            return False
        if errand.target in self._sensed:
            return False
        return bool(mission.floor.in_sight(senses.position, np.array([goal]))[0])
