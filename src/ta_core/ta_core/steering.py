"""From a goal to a velocity command."""

from __future__ import annotations

import math
from typing import NamedTuple

from ta_core.geometry import Point, Pose
from ta_core.mission import Settings


class Command(NamedTuple):
    """A velocity in the robot's own frame, as in `cmd_vel`. It holds until the next one."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


STOP = Command()


def steer_point(pose: Pose, goal: Point | None, settings: Settings) -> tuple[Command, float]:
    """Return the command that takes a point robot straight to `goal`, and how long it holds."""
    if goal is None:
        return STOP, math.inf
    dx, dy = goal[0] - pose.x, goal[1] - pose.y
    distance = math.hypot(dx, dy)
    if distance <= 1e-3 * settings.tolerance:
        return STOP, math.inf
    whole_ticks = int(distance / (settings.speed * settings.tick))
    scale = settings.speed / distance if whole_ticks else 1 / settings.tick
    cos, sin = math.cos(pose.heading), math.sin(pose.heading)
    command = Command(scale * (cos * dx + sin * dy), scale * (cos * dy - sin * dx))
    return command, max(whole_ticks, 1) * settings.tick
