"""Where and when reports meet on a map: along the tree of shortest paths to a hub.

The floor is cut into rings by the length of the path to the hub, each half of `r_comm` wide. The
outermost ring leaves first. In each slot the holders of one ring hand their reports to anyone in
range who is nearer to the hub, or else drive one ring inward. Two couriers whose paths join in a
slot are in range at its start, so as a rule only one drives on.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ta_core.model.floor.paths import MappedFloor, path_length, point_along
from ta_core.model.geometry import Cell, Grid, Point
from ta_core.model.mission import Mission
from ta_core.strategies.paper.floor_parts import part_at
from ta_core.strategies.paper.itinerary import Itinerary, Leg


class TreeItinerary(Itinerary):
    """An itinerary on `floor`. Robots meet only those that a path joins them to."""

    def __init__(
        self, robot: int, mission: Mission, fine: Grid, home: Point, floor: MappedFloor
    ) -> None:
        super().__init__(robot, mission, fine, home, 0.0)
        self._floor, self._part = floor, part_at(floor, home)
        self._width = mission.r_comm / 2
        # Ring 0 is so narrow that all in it hear each other, even if a body stops short.
        self._inner = max(self._width - mission.tolerance - 2 * mission.radius, self._width / 4)

    def along_cells(self, grid: Grid) -> Iterator[Leg]:
        """Go to the hub of the robot's region, one ring a slot.

        A robot that walls put further from that hub than the region's diagonal stays where it is.
        """
        region, part = self.region(grid), self._part
        hub, furthest = part and part.hub_in(region), grid.bounds(region.cell).diagonal
        whole_floor = grid.columns == grid.rows == 1
        if part and whole_floor:
            hub, furthest = part.hub, part.radius
        path = self._floor.path(self._point, hub) if hub else None
        length = path_length(path) if path else math.inf
        rings, slot = self._ring(furthest), self._drive_and_hand_over(self._width)
        start, whole = self._time, self._leg(region.cell, 0, self._time, rings * slot)
        if not path or (length > furthest and not whole_floor):
            yield whole._replace(rank=-rings - 1, leave=whole.end, announce=math.inf)
            return
        first = min(self._ring(length), rings)
        if not first:
            yield whole
        for ring in range(first, 0, -1):
            self._point = point_along(path, length - self._inner - (ring - 1) * self._width)
            leave = start + (rings - ring) * slot
            end = leave + slot if ring > 1 else whole.end
            yield whole._replace(rank=-ring, leave=leave, announce=leave, end=end, goal=self._point)

    def _ring(self, length: float) -> int:
        return max(math.ceil((length - self._inner) / self._width), 0)

    def _last_place(self) -> Point:
        return self._part.hub if self._part else self._point

    def _group(self, cell: Cell) -> int:
        return super()._group(cell) + 2**31 * (self._part.key + 1 if self._part else 0)
