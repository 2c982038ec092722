"""What a robot has yet to see of a map's floor. `TRANSITIONS` has the passes of the search."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Point, Points
from ta_core.model.packets import Word
from ta_core.strategies.coverage import CoverageGrid
from ta_core.strategies.floor_search.nearest import nearest
from ta_core.strategies.floor_search.nooks import nooks_of
from ta_core.strategies.state_machine import StateMachine

_CELLS = 1000  # on the free floor: at least this many, unless the map has fewer
_CLOSE_RANGE = 2  # cells


class Pass(Enum):
    CELLS = auto()  # until each has been in range and in sight
    NOOKS = auto()  # which walls inside a cell hide
    CLOSE = auto()  # every cell again, from nearby, as a pillar or a detector may have lost one
    OVER = auto()


class PassEvent(Enum):
    ALL_SEEN = auto()


TRANSITIONS = {
    Pass.CELLS: {PassEvent.ALL_SEEN: Pass.NOOKS},
    Pass.NOOKS: {PassEvent.ALL_SEEN: Pass.CLOSE},
    Pass.CLOSE: {PassEvent.ALL_SEEN: Pass.OVER},
    Pass.OVER: {},
}


class FloorCoverage:
    """Robots may exchange the words of `cells`, the first pass. `r_sense` is finite."""

    def __init__(self, floor: MappedFloor, r_sense: float) -> None:
        r_sense = min(r_sense, floor.box.diagonal)
        # Walls, and not the range, may limit what is seen.
        grid = floor.grid(
            min(r_sense / 2, max(floor.plan.resolution, math.sqrt(floor.area / _CELLS)))
        )
        self.side = grid.bounds((0, 0)).side
        self.cells = CoverageGrid(grid, r_sense, floor)
        self._close = CoverageGrid(grid, min(r_sense, _CLOSE_RANGE * self.side), floor)
        self._nooks: Points = np.zeros((0, 2))  # those not yet seen
        self._floor, self._machine = floor, StateMachine(TRANSITIONS, Pass.CELLS)

    def look(self, position: Point) -> list[Word]:
        """Mark what is in view from `position`, and return what that adds to `cells`."""
        if self._machine.state is Pass.CELLS:
            return self.cells.mark(self.cells.visible_from(position))
        self._close.mark(self._close.visible_from(position))
        near = np.flatnonzero(np.hypot(*(self._nooks - position).T) <= self.side / 2)
        seen = near[self._floor.in_sight(position, self._nooks[near])]
        self._nooks = np.delete(self._nooks, seen, axis=0)
        return []

    def skip(self, goal: Point) -> list[Word]:
        """Count `goal` as seen, and return what that adds to `cells`."""
        if self._machine.state is Pass.CELLS:
            return self.cells.mark([self.cells.cell_at(goal)])
        self._close.mark([self._close.cell_at(goal)])
        self._nooks = self._nooks[(self._nooks != goal).any(axis=1)]
        return []

    def is_seen(self, goal: Point) -> bool:
        if self._machine.state is Pass.NOOKS:
            return not (self._nooks == goal).all(axis=1).any()
        return (self.cells if self._machine.state is Pass.CELLS else self._close).is_seen(goal)

    def next_goal(self, position: Point, taken: Sequence[Point] = ()) -> Point | None:
        """Return the nearest place to see, if possible one that is not in view from `taken`.

        Return None once every pass has covered the floor that a path joins to `position`.
        """
        floor, machine = self._floor, self._machine
        while machine.state is not Pass.OVER:
            places = self._nooks
            if machine.state is not Pass.NOOKS:
                grid = self.cells if machine.state is Pass.CELLS else self._close
                places = grid.unseen_centres(position)
            penalties = np.zeros(len(places))
            for point in taken:
                near = np.flatnonzero(np.hypot(*(places - point).T) <= self.cells.reach)
                penalties[near[floor.in_sight(point, places[near])]] += floor.diameter
            if goal := nearest(floor, position, places, penalties):
                return goal
            if machine.fire(PassEvent.ALL_SEEN) is Pass.NOOKS:
                nooks = nooks_of(floor, self.cells.grid)
                self._nooks = nooks[floor.joined(position, nooks)]
        return None
