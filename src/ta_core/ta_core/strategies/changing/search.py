"""Searches the floor again whenever there is a target of which nothing is known.

A search is for the targets that there had been when it began, so ground seen since then counts. It
ends when those are accounted for, or when all the floor is seen: the rest vanished unseen. Robots
pass on the ground that they have seen, which holds for any search that began no later than theirs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Packet, RobotAt, Word
from ta_core.strategies.changing.target_table import TargetTable
from ta_core.strategies.frontier import MappedFrontier, OpenFrontier, new_frontier
from ta_core.strategies.multipart import split

SEEN = "seen"  # `words` are the ground seen since there had been `rank` targets


class RepeatedSearch:
    """Call `update` at each step."""

    def __init__(self, mission: Mission, table: TargetTable) -> None:
        self.goal: Point | None = None
        self._mission, self._table = mission, table
        self._frontier: OpenFrontier | MappedFrontier | None = None  # None while nothing is missing
        self._count = 0  # of the targets that there had been when this search began
        self._looked_from: Point = (math.inf, math.inf)

    def update(self, position: Point) -> None:
        """Begin or end a search as the targets require, and mark the ground in view."""
        table = self._table
        if (missing := table.first_missing()) >= self._count:
            self._frontier = self.goal = None
            if missing < table.count:
                self._frontier, self._count = new_frontier(self._mission), table.count
                self._look(position)
        elif math.dist(position, self._looked_from) > min(self._mission.r_sense, self._step):
            self._look(position)

    @property
    def _step(self) -> float:
        """How far the robot drives between two looks."""
        return self._frontier.cells.grid.bounds((0, 0)).side / 2 if self._frontier else math.inf

    def next_goal(self, position: Point, arrived: bool, taken: Sequence[Point]) -> Point | None:
        """Return where to look next, or None. Other robots are on their way to `taken`."""
        while frontier := self._frontier:
            if self.goal and arrived:
                self._look(position)
                frontier.skip(self.goal)  # a body can get no nearer
            if not self.goal or frontier.is_seen(self.goal):
                self.goal = frontier.next_goal(position, None, taken)
            if self.goal:
                break
            self._table.stop_missing(self._count)
            self.update(position)
        return self.goal

    def hear(self, packet: Packet) -> None:
        """Take in seen ground, from a robot whose news of targets has all arrived."""
        if self._frontier and packet.rank >= self._count:
            self._frontier.cells.mark(packet.words)

    def packets(self, header: Packet) -> list[Packet]:
        """Return the ground seen, in copies of `header`, while there is a search."""
        if not self._frontier:
            return []
        words = tuple(map(Word._make, self._frontier.cells.seen.items()))
        return split(header._replace(kind=SEEN, rank=self._count, words=words))

    def _look(self, position: Point) -> None:
        if self._frontier:
            self._looked_from = position
            self._frontier.look(RobotAt(0, *position))
