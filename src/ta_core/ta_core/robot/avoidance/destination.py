"""Where a body is to stand, whether it does, and whether it is getting any nearer."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.robot.avoidance.neighbours import Body, Stance
from ta_core.robot.avoidance.plane import clamp
from ta_core.robot.brain import Hold
from ta_core.robot.clearance import Clearance

_STOP, _RESUME = 0.4, 0.7  # of `tolerance`
_SMOOTHING = 0.05  # the weight of a new pose at rest, so that noise alone starts no wheel


class Destination:
    """A target is `firm`: no other spot will do. For any other goal, beside it is near enough."""

    def __init__(
        self, goal: Point | None, hold: Hold, settings: Settings, clearance: Clearance
    ) -> None:
        self.key = goal, hold
        self.firm, self._stays = hold is Hold.EXACT and goal is not None, hold is not Hold.LOOSE
        self.reached = False
        self.point: complex | None = None
        self.walls = settings.arena.inset(settings.radius)
        if goal is not None:
            if self.firm and not self.walls.contains(goal):
                self.walls = settings.arena  # the target itself puts the body over the edge
            self.point = clamp(self.walls.inset(clearance.verge), complex(*goal))
        self._tolerance, self._clearance = settings.tolerance, clearance
        self._rest: complex | None = None
        self._nearest, self._gained_at = math.inf, math.inf

    def anchor(self, at: complex) -> None:
        """Make a robot that waits where it stands come back here after giving way."""
        if self.point is None and self._stays:
            self.point = self._rest = at

    def leave(self) -> None:
        self._rest = None
        self.excuse()

    def excuse(self) -> None:
        """Start the count of `stalls` again."""
        self._nearest, self._gained_at = math.inf, math.inf

    def stalls(self, now: float, at: complex) -> float:
        """Return for how many times `Clearance.stall` the robot has come no nearer."""
        distance = abs((at if self.point is None else self.point) - at)
        if distance < self._nearest - min(self._clearance.clear, distance) / 4:
            self._nearest, self._gained_at = distance, now
        return (now - self._gained_at) / self._clearance.stall

    def covered_by(self, body: Body) -> bool:
        """Return whether `body` leaves no room to stand within tolerance."""
        reach = self._clearance.keep - self._tolerance / 2 + (body.drift if body.lost else 0.0)
        return self.point is not None and abs(body.at - self.point) < reach

    def settled(self, now: float, at: complex, near: Sequence[Body]) -> bool:
        """Return whether to stand still: at the goal, or beside a robot that will not leave it."""
        if self.point is None:
            return True
        clear, distance = self._clearance.clear, abs(self.point - at)
        stalled = self.stalls(now, at) > 1
        if self._rest is not None:
            self._rest += _SMOOTHING * (at - self._rest)
            there = abs(self._rest - self.point) <= _RESUME * self._tolerance
        else:
            there = distance <= (_RESUME if stalled else _STOP) * self._tolerance
        if self.firm:
            taken = any(self.covered_by(b) and (b.lost or b.stance == Stance.PARKED) for b in near)
        else:
            taken = any(abs(b.at - self.point) < clear + b.lost * b.drift and b.quiet for b in near)
        beside = taken and (self._rest is not None or distance < (4 if stalled else 1.5) * clear)
        if not (there or beside):
            self._rest = None
            return False
        if self._rest is None:
            self._rest = at
        self.reached = there or not self.firm
        self.excuse()
        return True
