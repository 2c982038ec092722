"""What bounds a body's motion: the edge of the arena, or the walls of a map."""

from __future__ import annotations

from typing import NamedTuple

from ta_core.model.floor.rays import RayCaster
from ta_core.model.geometry import Box
from ta_core.robot.avoidance.obstacles import Obstacles
from ta_core.robot.avoidance.plane import clamp, to_wall, unit
from ta_core.robot.clearance import Clearance

# Shares of `wall_margin`, which planned paths keep from walls.
AIM_MARGIN = 0.6  # a robot aims along no line that is nearer
STOP_MARGIN = 0.3  # and brakes so as never to be nearer than this


class ArenaEdge(NamedTuple):
    """The rectangle that a body's centre stays in."""

    box: Box

    def room(self, at: complex, direction: complex, limit: float) -> float:
        """Return how far the body can go in a unit `direction`. Past `limit` it need not look."""
        return to_wall(self.box, at, direction)

    def towards(self, at: complex, point: complex) -> complex:
        """Return `point`, or a place near it to which the body can drive straight."""
        return clamp(self.box, point)


class MapWalls(NamedTuple):
    """The methods of `ArenaEdge`, for the walls of a map."""

    rays: RayCaster

    def room(self, at: complex, direction: complex, limit: float) -> float:
        return self.rays.room(at, direction, limit)

    def towards(self, at: complex, point: complex) -> complex:
        direction = unit(point - at)
        return at + direction * self.rays.room(at, direction, abs(point - at))


class WithObstacles(NamedTuple):
    """The methods of `ArenaEdge`, for `walls` and for the obstacles in a lidar's last scan."""

    walls: ArenaEdge | MapWalls
    obstacles: Obstacles

    def room(self, at: complex, direction: complex, limit: float) -> float:
        return min(
            self.walls.room(at, direction, limit), self.obstacles.unheard.room(at, direction)
        )

    def towards(self, at: complex, point: complex) -> complex:
        way = self.walls.towards(at, point) - at
        return at + unit(way) * min(abs(way), self.obstacles.unheard.room(at, unit(way)))


Bounds = ArenaEdge | MapWalls | WithObstacles


def is_narrow(walls: Bounds, at: complex, direction: complex, clearance: Clearance) -> bool:
    """Return whether two bodies that drive along a unit `direction` cannot pass each other `at`."""
    width = clearance.passing
    left = walls.room(at, direction * 1j, width)
    return left < width and left + walls.room(at, direction * -1j, width) < width


def push_off_walls(rays: RayCaster, point: complex) -> complex:
    """Return `point`, moved until the disc has room, or else to about the middle of the gap."""
    for _ in range(2):
        distance, away = rays.nearest_wall(point)
        if (lack := rays.radius - distance) <= 0:
            break
        tries = [point + away * lack * share for share in (1.0, 0.5, 0.25, 0.1, 0.0)]
        point = max(tries, key=lambda place: rays.nearest_wall(place)[0])
    return point
