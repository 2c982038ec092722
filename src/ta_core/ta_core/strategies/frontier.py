"""Frontier search: drive to the nearest cell that no robot has seen."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Grid, Point
from ta_core.model.mission import Settings
from ta_core.model.packets import Packet, RobotAt, Word
from ta_core.strategies.coverage import CoverageGrid
from ta_core.strategies.floor_search import FloorCoverage
from ta_core.strategies.update_log import UpdateLog

_MAX_CELLS = 250_000


def new_frontier(settings: Settings, log: UpdateLog | None = None) -> OpenFrontier | MappedFrontier:
    """Return a search that has seen nothing, and adds what it sees to `log`, if there is one."""
    if isinstance(floor := settings.floor, MappedFloor):
        return MappedFrontier(FloorCoverage(floor, settings.r_sense), log)
    cells = Grid.within_range(settings.arena, settings.r_sense / math.sqrt(2))
    return OpenFrontier(CoverageGrid(cells, settings.r_sense), log)


def search_objection(settings: Settings) -> str | None:
    """Return why the floor cannot be searched with this `r_sense`, if it cannot."""
    if math.isfinite(settings.r_sense) and new_frontier(settings).cells.cell_count > _MAX_CELLS:
        return f"r_sense {settings.r_sense:g} is too short for {settings.strategy} to search"
    return None


class OpenFrontier:
    """With no map, robots pass on where they have looked from."""

    def __init__(self, cells: CoverageGrid, log: UpdateLog | None) -> None:
        self.cells, self._log = cells, log

    def hear(self, packet: Packet) -> None:
        for viewpoint in packet.robots:
            self.look(viewpoint)

    def look(self, viewpoint: RobotAt) -> None:
        if self.cells.mark(self.cells.visible_from((viewpoint.x, viewpoint.y))) and self._log:
            self._log.add(viewpoint)

    def is_seen(self, goal: Point) -> bool:
        return self.cells.is_seen(goal)

    def skip(self, goal: Point) -> None:
        """Count the cell of `goal` as seen."""
        self.cells.mark([self.cells.cell_at(goal)])

    def next_goal(self, position: Point, _: Point | None, taken: Sequence[Point]) -> Point | None:
        """Return the nearest unseen cell's centre, if possible one not in view from `taken`.

        A tie goes to the lowest x, and then the lowest y. Return None if every cell has been seen.
        """
        coverage = self.cells
        centres = coverage.unseen_centres()
        if not len(centres):
            return None
        xs, ys = centres.T
        cost = np.hypot(xs - position[0], ys - position[1])
        for x, y in taken:
            cost += coverage.grid.box.diagonal * (np.hypot(xs - x, ys - y) <= coverage.reach)
        x, y = min(centres[cost == cost.min()].tolist())
        return x, y


class MappedFrontier:
    """On a map, robots pass on the cells themselves, so that each line of sight is cast once."""

    def __init__(self, coverage: FloorCoverage, log: UpdateLog | None) -> None:
        self.cells, self._coverage, self._log = coverage.cells, coverage, log
        self._looked_from: Point | None = None

    def hear(self, packet: Packet) -> None:
        self._pass_on(self.cells.mark(packet.words))

    def look(self, viewpoint: RobotAt) -> None:
        if (position := (viewpoint.x, viewpoint.y)) != self._looked_from:
            self._looked_from = position
            self._pass_on(self._coverage.look(position))

    def is_seen(self, goal: Point) -> bool:
        return self._coverage.is_seen(goal)

    def skip(self, goal: Point) -> None:
        """Count `goal` as seen."""
        self._pass_on(self._coverage.skip(goal))

    def next_goal(
        self, position: Point, goal: Point | None, taken: Sequence[Point]
    ) -> Point | None:
        """Return `goal` until it is seen, and then the next place to see, if one is left."""
        if goal and not self.is_seen(goal):
            return goal
        return self._coverage.next_goal(position, taken)

    def _pass_on(self, added: Sequence[Word]) -> None:
        if not self._log:
            return
        for place in dict.fromkeys(word.place for word in added):
            self._log.add(Word(place, self.cells.seen[place]), subject=(Word, place))
