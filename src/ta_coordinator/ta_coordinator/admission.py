"""Which physical robots may start a mission, and which may join it later."""

from __future__ import annotations

import math
from collections.abc import Collection

from ta_coordinator.roster import Roster
from ta_core.model.geometry import Point
from ta_core.model.scenario import Scenario
from ta_core.strategies import load_strategy
from ta_core.world.spacing import margin_problem, spacing_problem


class Admission:
    """A robot that was ready and left out stays out. One that was not joins once it is."""

    def __init__(self, scenario: Scenario, roster: Roster) -> None:
        self._scenario, self._roster = scenario, roster
        self._unplaced: set[int] = set()  # absent, and never yet seen fit in the arena
        self._expected: set[int] = set()

    def unready(self) -> list[int]:
        """Return the robots that could not start even if all others were left out."""
        return [i for i in self._roster.robots if self._roster.problem(i, 0) or self._misplaced(i)]

    def robot_problem(self, absent: Collection[int]) -> str:
        """Return which of the robots that are to start are not fit to, and why, or ""."""
        roster = self._roster
        starting = [robot for robot in roster.robots if robot not in absent]
        if not starting:
            causes = (
                f"; robot {i}: {why}" for i in roster.robots[:5] if (why := roster.problem(i))
            )
            return f"no robot is left to start{''.join(causes)}"
        problems = ((robot, roster.problem(robot, len(starting) - 1)) for robot in starting)
        return "; ".join([f"robot {robot}: {why}" for robot, why in problems if why][:5])

    def placement_problem(self, absent: Collection[int]) -> str:
        """Return why the robots that are to start cannot from where they stand, or ""."""
        starting = [robot for robot in self._roster.robots if robot not in absent]
        problem = next(filter(None, map(self._misplaced, starting)), "")
        starts = {robot: at for robot in starting if (at := self._roster.position(robot))}
        return problem or spacing_problem(self._scenario, starts) or ""

    def start(self, absent: Collection[int]) -> list[int]:
        """Note that the mission starts without these robots, and return them in order."""
        self._unplaced = set(absent) & set(self.unready())
        if load_strategy(self._scenario.strategy).joins_late:
            self._expected = set(self._unplaced)
        return sorted(absent)

    def admit(self, absent: Collection[int]) -> list[int]:
        """Return those of the `absent` robots that join now."""
        joiners = []
        for robot in sorted(self._unplaced):
            if not (self._roster.problem(robot) or self._misplaced(robot) or self._crowded(robot)):
                self._unplaced.discard(robot)
                joiners += [robot] * (robot in self._expected and robot in absent)
        return joiners

    def is_placed(self, robot: int) -> bool:
        return robot not in self._unplaced

    def position(self, robot: int) -> Point | None:
        """Return where a robot is, unless it is absent and its pose is not to be trusted."""
        return self._roster.position(robot) if self.is_placed(robot) else None

    def _misplaced(self, robot: int) -> str:
        if not (at := self._roster.position(robot)):
            return f"robot {robot} has no pose"
        if not self._scenario.arena.contains(at):
            return f"robot {robot} stands outside the arena, at {at[0]:.2f}, {at[1]:.2f}"
        return margin_problem("robot", [at], self._scenario, robot) or ""

    def _crowded(self, robot: int) -> bool:
        at, least = self._roster.position(robot), 2.2 * self._scenario.radius
        others = (self.position(other) for other in self._roster.robots)
        return any(at and other and math.dist(at, other) < least for other in others)
