"""The sweep on a map: the robot that holds the last report looks for the targets not yet seen.

The others wait for their orders, as they would anyway, so it needs no turn and tells nobody.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.robot.brain import Brain, Hold, Intent, Role
from ta_core.strategies.floor_coverage import FloorCoverage

MAX_CELLS = 250_000
_PASSES = 3  # over the floor, each from closer than the last
_PATIENCE = 3  # times the drive to a site, after which other bodies are taken to bar the way


class FloorSearch:
    """Drives to the nearest unseen floor. `viewpoints` are places that robots have looked from."""

    def __init__(self, brain: Brain, floor: MappedFloor, viewpoints: Iterable[Point]) -> None:
        self._brain, self._floor = brain, floor
        self._coverage = coverage = FloorCoverage(floor, brain.mission.r_sense)
        for viewpoint in viewpoints:
            coverage.mark(coverage.visible_from(viewpoint))
        self._passes_left = _PASSES - 1
        self._goal: Point | None = None
        self._look_at = self._give_up_at = -math.inf

    @staticmethod
    def objection(settings: Settings, floor: MappedFloor) -> str | None:
        if FloorCoverage(floor, settings.r_sense).cell_count > MAX_CELLS:
            return f"r_sense {settings.r_sense:g} is too short to search this map with"
        return None

    @staticmethod
    def longest(settings: Settings, floor: MappedFloor) -> float:
        """Return a generous time for all passes: that of driving from cell to cell in the last."""
        side = FloorCoverage(floor, settings.r_sense).grid.bounds((0, 0)).side / 2
        return _PASSES * floor.area / side**2 * settings.travel_time(side)

    def step(self) -> bool:
        """Look and drive on. Return False if nothing is left to search."""
        brain, coverage, goal = self._brain, self._coverage, self._goal
        ended = goal is not None and (brain.at(goal) or brain.due(self._give_up_at))
        if ended or brain.due(self._look_at):
            coverage.mark(coverage.visible_from(brain.position))
            self._look_at = brain.after(coverage.grid.bounds((0, 0)).side / brain.mission.speed)
        if goal and ended:
            coverage.mark([coverage.cell_at(goal)])
        if goal is None or coverage.is_seen(goal):
            self._goal = goal = self._next_goal()
            if goal is None:
                return False
            drive = brain.mission.travel_time(self._floor.distance(goal, brain.position))
            self._give_up_at = brain.after(_PATIENCE * drive)
        brain.intent = Intent(Role.EXPLORING, goal, "searches the floor for targets", Hold.NEAR)
        return True

    def _next_goal(self) -> Point | None:
        while (goal := self._coverage.nearest_unseen(self._brain.position)) is None:
            if not (self._passes_left and (closer := self._coverage.closer())):
                break
            self._coverage, self._passes_left = closer, self._passes_left - 1
        return goal
