"""Searches the floor again whenever there is a target of which nothing is known.

A search is for the targets that there had been when it began, so ground seen since then counts. It
ends when those are accounted for, or when all the floor is seen: the rest vanished unseen. Robots
pass on the ground that they have seen, which holds for any search that began no later than theirs.

On a map, a first pass can miss a target behind a corner, and closer passes follow. Those are slow,
so they pause while a first pass for newer targets is needed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Packet, RobotAt, Word
from ta_core.strategies.changing.target_table import TargetTable
from ta_core.strategies.frontier import MappedFrontier, OpenFrontier, new_frontier
from ta_core.strategies.multipart import split

SEEN = "seen"  # `words` are the ground seen since there had been `rank` targets


class _Search(NamedTuple):
    frontier: OpenFrontier | MappedFrontier
    targets: int  # how many there had been when it began


class RepeatedSearch:
    """Call `update` at each step."""

    def __init__(self, mission: Mission, table: TargetTable) -> None:
        self.goal: Point | None = None
        self._mission, self._table = mission, table
        self._first: _Search | None = None  # in its first pass
        self._closer: _Search | None = None  # past it
        self._missing = 0  # all targets before this one are accounted for, or were not found
        self._missing_after_first_pass = 0  # the same, for those that no first pass has been for
        self._looked_from: Point = (math.inf, math.inf)

    def update(self, position: Point) -> None:
        """Begin or end searches as the targets require, and mark the ground in view."""
        table, before = self._table, self._first or self._closer
        self._missing = table.first_missing(self._missing)
        if self._closer and self._missing >= self._closer.targets:
            self._closer = None
        newer = (
            table.first_missing(self._missing_after_first_pass) if self._closer else self._missing
        )
        self._missing_after_first_pass = newer
        if self._first and newer >= self._first.targets:
            self._first = None
        if not self._first and newer < table.count:
            self._first = _Search(new_frontier(self._mission), table.count)
        if (search := self._first or self._closer) is not before:
            self.goal, self._looked_from = None, (math.inf, math.inf)
        if search and math.dist(position, self._looked_from) > search.frontier.cells.reach / 3:
            self._look(search, position)

    def next_goal(self, position: Point, arrived: bool, taken: Sequence[Point]) -> Point | None:
        """Return where to look next, or None. Other robots are on their way to `taken`."""
        while search := self._first or self._closer:
            frontier = search.frontier
            if self.goal and arrived:
                self._look(search, position)
                frontier.skip(self.goal)  # a body can get no nearer
            if not self.goal or frontier.is_seen(self.goal):
                self.goal = frontier.next_goal(position, None, taken)
            if not self.goal:
                self._missing = max(self._missing, search.targets)
            elif search is self._first and not frontier.is_in_first_pass:
                self._first, self._closer, self.goal = None, self._closer or search, None
                self._missing_after_first_pass = search.targets
            else:
                break
            self.update(position)
        return self.goal

    def hear(self, packet: Packet) -> None:
        """Take in seen ground, from a robot whose news of targets has all arrived."""
        if self._first and packet.rank >= self._first.targets:
            self._first.frontier.cells.mark(packet.words)

    def packets(self, header: Packet) -> list[Packet]:
        """Return the ground seen, in copies of `header`, while there is a search."""
        if not (search := self._first or self._closer):
            return []
        words = tuple(map(Word._make, search.frontier.cells.seen.items()))
        return split(header._replace(kind=SEEN, rank=search.targets, words=words))

    def _look(self, search: _Search, position: Point) -> None:
        self._looked_from = position
        search.frontier.look(RobotAt(0, *position))
