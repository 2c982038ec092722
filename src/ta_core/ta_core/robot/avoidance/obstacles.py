"""What a robot's lidar shows: the echoes to stop for, and the things that stay, to plan round.

Every echo of the latest scan limits the speed, whatever it is. An echo that is neither a wall of
the map nor a live neighbour is also remembered, until a later beam passes through its place.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.floor.detours import NO_DISCS, Discs
from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Vectors
from ta_core.model.mission import Settings
from ta_core.model.scan import Scan
from ta_core.robot.avoidance.body import Body
from ta_core.robot.clearance import Clearance

# In radii, from the robot's centre to an echo.
_STOP = 1.2
_STOP_AT_WALL = 1.05  # the map keeps it further off, unless its pose is wrong
LEAST_GAP = 1.35  # of a path
_CELL = 1 / 3  # one echo is remembered in each square of this side
_ON_WALL = 1 / 4  # an echo this near to a wall of the map is of that wall

_STAYS = 1.5  # seconds for which an echo must last before the robot plans round it
_MOST_REMEMBERED = 2000


class Obstacles:
    """Call `see` with each new scan."""

    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self.echoes = NO_DISCS  # of the latest scan, within sight of the path ahead
        self.unheard = NO_DISCS  # those of `echoes` that are not of a live neighbour
        self.bodies = NO_DISCS  # where the live neighbours were at the latest scan
        self.lasting: Vectors = NO_DISCS.centres
        self._radius, self._look = settings.radius, clearance.look
        # Further off, an echo may be of a robot that is out of radio range.
        self._reach = min(clearance.look, settings.r_comm - 2 * settings.radius)
        self._walls = settings.map and ray_caster(settings.map, _ON_WALL * settings.radius)
        self._cells: dict[complex, tuple[complex, float, float]] = {}  # where; first, last seen

    def lasting_in_sight(self, now: float) -> list[complex]:
        """Return the things that stay, and that it has just seen again."""
        cells = self._cells.values()
        return [at for at, first, last in cells if last - first >= _STAYS and now - last < _STAYS]

    def see(self, now: float, scan: Scan, near: Sequence[Body]) -> None:
        radius, cell = self._radius, _CELL * self._radius
        points = scan.points(self._look + 2 * radius)
        mapped = np.zeros(len(points), dtype=bool)
        if self._walls:
            mapped = self._walls.clearances(points) < self._walls.radius
        live = [body for body in near if not body.lost]
        self.bodies = bodies = Discs(
            np.array([body.at for body in live], dtype=complex),
            np.array([radius + 1.5 * cell + body.drift for body in live]),
        )
        unheard = bodies.clear(points, points)
        self.echoes = Discs(points, radius * np.where(mapped, _STOP_AT_WALL, _STOP))
        self.unheard = Discs(points[unheard], self.echoes.radii[unheard])

        if self._cells:
            places = np.array([place for place, _, _ in self._cells.values()])
            kept = bodies.clear(places, places) & ~scan.sees_past(places, cell)
            entries = zip(self._cells.items(), kept.tolist(), strict=True)
            self._cells = dict([entry for entry, keep in entries if keep][-_MOST_REMEMBERED:])
        new = points[unheard & ~mapped & (np.abs(points - scan.origin) < self._reach)]
        for key, point in zip(np.round(new / cell).tolist(), new.tolist(), strict=True):
            place, first, _ = self._cells.get(key, (point, now, -math.inf))
            self._cells[key] = place, first, now
        lasting = [place for place, first, last in self._cells.values() if last - first >= _STAYS]
        self.lasting = np.array(lasting, dtype=complex)
