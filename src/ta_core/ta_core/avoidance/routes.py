"""Where to aim next: round the bodies ahead, or out of another robot's lane.

Nothing here is needed for safety, which the Voronoi cell gives whatever the aim.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from ta_core.avoidance.neighbours import Body
from ta_core.avoidance.plane import clamp, dot, passes, to_wall, unit
from ta_core.clearance import Clearance
from ta_core.geometry import Box

_RIGHT_HAND = 0.05  # radians in favour of passing on the right, which breaks a symmetry
_LOYALTY = 0.4  # the weight of the last direction against the goal's
_DIRECTIONS = [cmath.rect(1, math.tau * k / 24) for k in range(24)]
_STEPS = (0.2, 0.4, 0.7, 1.0, 1.4, 2.0, 3.0)  # of `clear`


class Disc(NamedTuple):
    centre: complex
    radius: float


class Routes:
    def __init__(self, clearance: Clearance) -> None:
        self._clearance = clearance

    def round(
        self,
        at: complex,
        goal: complex,
        discs: Sequence[Disc],
        box: Box,
        last: complex,
        widest: float,
    ) -> complex | None:
        """Return the end of the free lane that points most nearly at `goal`, within `widest`."""
        clearance, ahead = self._clearance, unit(goal - at)
        length = min(abs(goal - at), clearance.look)
        # From inside a disc, every direction that leads no deeper is free.
        discs = [Disc(centre, min(radius, abs(centre - at))) for centre, radius in discs]

        def free(end: complex) -> bool:
            return all(passes(at, end, centre) >= radius * 0.9999 for centre, radius in discs)

        if free(end := at + ahead * length):
            return end
        lanes = []
        for centre, radius in discs:
            if not (distance := abs(centre - at)):
                continue
            angle = math.asin(min(radius / distance, 1.0)) + 0.03
            reach = min(math.sqrt(max(distance**2 - radius**2, 0)) + clearance.clear / 2, length)
            for side in (-angle, angle):
                direction = (centre - at) / distance * cmath.rect(1, side)
                off = cmath.phase(direction / ahead)
                if abs(off) <= widest:
                    change = abs(cmath.phase(direction / last)) if last else 0.0
                    lanes.append((abs(off + _RIGHT_HAND) + _LOYALTY * change, direction, reach))
        for _, direction, reach in sorted(lanes, key=lambda lane: lane[0]):
            room = to_wall(box, at, direction)
            if room >= reach and free(at + direction * min(length, room, reach + clearance.clear)):
                return at + direction * reach
        return None

    def in_lane(self, point: complex, body: Body, width: float) -> bool:
        ahead = dot(point - body.at, body.aim - body.at) > 0
        return ahead and passes(body.at, body.aim, point) < width

    def is_refuge(self, at: complex, point: complex, senior: Sequence[Body]) -> bool:
        """Return whether `point` is out of the lanes of `senior`, and not beyond one of them."""
        clearance = self._clearance
        return all(
            passes(body.at, body.aim, point) >= clearance.clear
            and passes(at, point, body.at) >= min(clearance.tight, abs(body.at - at) * 0.9999)
            for body in senior
        )

    def refuge(
        self, at: complex, facing: complex, senior: Sequence[Body], near: Sequence[Body], box: Box
    ) -> complex | None:
        """Return the refuge that costs this robot and those it would displace the least."""
        clear = self._clearance.clear
        best, least = None, math.inf
        for direction in _DIRECTIONS:
            for step in _STEPS:
                point = clamp(box, at + direction * step * clear)
                if self.is_refuge(at, point, senior):
                    crowding = sum(max(clear - passes(at, point, body.at), 0) for body in near)
                    cost = abs(point - at) + 2 * crowding - 0.1 * clear * dot(direction, facing)
                    if cost < least:
                        best, least = point, cost
                    break
        return best
