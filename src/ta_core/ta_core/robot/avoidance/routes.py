"""Where to aim next, round the bodies ahead, and which of them cannot be passed.

Nothing here is needed for safety, which the Voronoi cell gives whatever the aim.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ta_core.robot.avoidance.body import UNKNOWN, Body, Stance
from ta_core.robot.avoidance.plane import dot, passes, unit
from ta_core.robot.avoidance.walls import Bounds
from ta_core.robot.clearance import Clearance

_RIGHT_HAND = 0.05  # radians in favour of passing on the right, which breaks a symmetry
_OUTWARD = 0.03  # radians off a tangent, so that a robot which turns slowly still clears it
_ALMOST = 0.9999  # lets a lane touch what it was drawn to touch
_LOYALTY = 0.4  # the weight of the last direction against the goal's


class Disc(NamedTuple):
    centre: complex
    radius: float


def detour(
    at: complex,
    goal: complex,
    discs: Sequence[Disc],
    last: complex,
    widest: float,
    walls: Bounds,
    clearance: Clearance,
) -> complex | None:
    """Return the end of the free lane that points most nearly at `goal`, within `widest`.

    The lanes tried are the straight one and the tangents to each disc.
    """
    ahead, length = unit(goal - at), min(abs(goal - at), clearance.look)
    # From inside a disc, every direction that leads no deeper is free.
    discs = [Disc(centre, min(radius, abs(centre - at))) for centre, radius in discs if radius]

    def free(end: complex) -> bool:
        return all(passes(at, end, centre) >= radius * _ALMOST for centre, radius in discs)

    if free(end := at + ahead * length):
        return end
    lanes = []
    for centre, radius in discs:
        if not (distance := abs(centre - at)):
            continue
        angle = math.asin(radius / distance) + _OUTWARD
        reach = min(math.sqrt(distance**2 - radius**2) + clearance.clear / 2, length)
        for side in (-angle, angle):
            direction = unit(centre - at) * cmath.rect(1, side)
            if abs(off := cmath.phase(direction / ahead)) <= widest:
                change = abs(cmath.phase(direction / last)) if last else 0.0
                lanes.append((abs(off + _RIGHT_HAND) + _LOYALTY * change, direction, reach))
    for _, direction, reach in sorted(lanes, key=lambda lane: lane[0]):
        room = walls.room(at, direction, reach + clearance.clear)
        if room >= reach and free(at + direction * min(length, room, reach + clearance.clear)):
            return at + direction * reach
    return None


def blockers(
    path: Sequence[complex], near: Sequence[Body], walls: Bounds | None, clearance: Clearance
) -> list[int]:
    """Return the live bodies on `path` that are not driving away along it, nearest first.

    With `walls`, leave out those that have room beside them to pass.
    """
    found: dict[int, None] = {}
    bodies = [body for body in near if not body.lost and body.robot != UNKNOWN]
    bodies.sort(key=lambda body: abs(body.at - path[0]))
    for start, end in pairwise(path):
        along = unit(end - start)
        for body in bodies:
            if body.robot in found or dot(body.at - start, along) <= 0:
                continue
            if passes(start, end, body.at) >= clearance.tight:
                continue
            if body.stance == Stance.MOVING and dot(body.aim - body.at, along) > 0:
                continue
            width, sides = clearance.clear, (along * 1j, along * -1j)
            if not walls or all(walls.room(body.at, side, width) < width for side in sides):
                found[body.robot] = None
    return list(found)
