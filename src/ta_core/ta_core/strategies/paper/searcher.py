"""The sweep on a map: the robot that holds the last report looks for the targets not yet seen.

The others wait for their orders, as they would anyway, so it needs no turn and no broadcast.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.floor.plan import FREE, FloorPlan
from ta_core.model.geometry import Box, Point
from ta_core.model.mission import Settings
from ta_core.model.packets import Packet
from ta_core.robot.brain import Brain, Hold, Intent, Role
from ta_core.strategies.floor_search import FloorCoverage

SEARCHING = "searching"  # asks those in range for targets that they sensed after they reported
SIGHTED = "sighted"
MAX_CELLS = 250_000
_PATIENCE = 3  # times the drive to a place, after which other bodies are taken to bar the way
_VISITS = 4  # to each cell, for the time limit
_CELLS_ACROSS = 4  # a narrow arena


def floor_to_search(settings: Settings) -> MappedFloor | None:
    """Return the floor if the search replaces the sweep, whose lanes walls or bodies would bar."""
    if math.isinf(settings.r_sense):
        return None
    if isinstance(settings.floor, MappedFloor):
        return settings.floor
    return _empty_floor(settings.arena) if settings.has_narrow_places else None


@lru_cache(maxsize=8)
def _empty_floor(arena: Box) -> MappedFloor:
    side = min(arena.size) / _CELLS_ACROSS
    shape = round(arena.height / side), round(arena.width / side)
    return MappedFloor(FloorPlan(np.full(shape, FREE, dtype=np.int8), side, arena[:2]), 0.0)


class Searcher:
    """Drives to the nearest unseen floor. `viewpoints` are places that robots have looked from."""

    def __init__(self, brain: Brain, floor: MappedFloor, viewpoints: Iterable[Point]) -> None:
        self._brain, self._floor = brain, floor
        self._coverage = FloorCoverage(floor, brain.mission.r_sense)
        for viewpoint in viewpoints:
            self._coverage.look(viewpoint)
        self._goal: Point | None = None
        self._look_at, self._give_up_at = -math.inf, math.inf

    @staticmethod
    def objection(settings: Settings, floor: MappedFloor) -> str | None:
        if FloorCoverage(floor, settings.r_sense).cells.cell_count > MAX_CELLS:
            return f"r_sense {settings.r_sense:g} is too short to search this floor with"
        return None

    @staticmethod
    def longest(settings: Settings, floor: MappedFloor) -> float:
        """Return a generous time for the whole search."""
        side = FloorCoverage(floor, settings.r_sense).side
        return _VISITS * floor.area / side**2 * settings.travel_time(side)

    def step(self) -> bool:
        """Look and drive on. Return False if nothing is left to search."""
        brain, coverage, goal = self._brain, self._coverage, self._goal
        ended = goal is not None and (brain.at(goal) or brain.due(self._give_up_at))
        if ended or brain.due(self._look_at):
            coverage.look(brain.position)
            brain.send(Packet(SEARCHING))
            self._look_at = brain.after(coverage.side / brain.mission.speed)
        if goal and ended:
            coverage.skip(goal)
        if goal is None or coverage.is_seen(goal):
            self._goal = goal = coverage.next_goal(brain.position)
            if goal is None:
                return False
            if not brain.mission.ideal:
                drive = brain.mission.travel_time(self._floor.distance(brain.position, goal))
                self._give_up_at = brain.after(_PATIENCE * drive)
        brain.intent = Intent(Role.EXPLORING, goal, "searches the floor for targets", Hold.NEAR)
        return True
