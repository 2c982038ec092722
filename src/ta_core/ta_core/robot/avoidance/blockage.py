"""Decides when a robot is to give up a goal that dead bodies or obstacles keep it from."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ta_core.model.mission import Settings
from ta_core.robot.avoidance.body import Body
from ta_core.robot.avoidance.destination import Destination
from ta_core.robot.avoidance.obstacles import Obstacles
from ta_core.robot.avoidance.plane import unit
from ta_core.robot.clearance import Clearance

PATIENCE = 15.0  # seconds for which a robot waits for an obstacle to go
_ASKING_PAUSE = 3.0  # seconds


class Blockage:
    """For one goal. A target becomes `blocked`; any other goal is moved to where the robot is."""

    def __init__(
        self,
        now: float,
        goal: Destination,
        settings: Settings,
        clearance: Clearance,
        obstacles: Obstacles | None,
    ) -> None:
        self.blocked = False
        self.started_at = self._time = now
        self._goal, self._obstacles = goal, obstacles
        self._settings, self._clearance = settings, clearance
        self._shut_out_since = math.inf  # by lost bodies
        self._asks_until = -math.inf
        self._held_for, self._nearest = 0.0, math.inf

    def judge(self, now: float, at: complex, near: Sequence[Body], lost: Sequence[Body]) -> None:
        """Set `blocked`, once the `lost` bodies in the way have had time to answer."""
        goal = self._goal
        elapsed, self._time = min(now - self._time, 1.0), now
        distance = goal.distance(at)
        if goal.point is None or distance <= self._settings.tolerance:
            self._held_for, self._nearest, self._shut_out_since = 0.0, math.inf, math.inf
            self.blocked = False
            return
        at_obstacle = self._is_at_obstacle(at, goal.point)
        if distance < self._nearest - self._settings.radius:
            self._held_for, self._nearest = 0.0, distance
        elif at_obstacle or any(body.lost and goal.is_beside(at, body) for body in near):
            self._held_for += elapsed
        shut_out = goal.barred(at, near) or (goal.firm and self._is_closed_by(lost))
        self._shut_out_since = min(self._shut_out_since, now) if shut_out else math.inf
        silent = now - self._shut_out_since > 2 * self._clearance.patience
        hopeless = silent or self._held_for > PATIENCE
        if goal.firm:
            self.blocked = hopeless
        elif hopeless or (at_obstacle and self._held_for > PATIENCE / 5):
            goal.stop_short(at)

    def asks(self, now: float, at: complex) -> bool:
        """Return whether a robot at rest is to ask for beacons, to learn who is still alive.

        Short of its target it asks for as long as a visit can take. After that it asks only
        briefly, when something else wakes it, so that a fleet which has stalled falls silent.
        """
        goal, settings, patience = self._goal, self._settings, self._clearance.patience
        if math.isfinite(self._shut_out_since) and not self.blocked:
            return True
        if not goal.firm or goal.distance(at) <= settings.tolerance:
            return False
        if now > self._asks_until + patience + _ASKING_PAUSE:
            first = math.isinf(self._asks_until) and not self.blocked
            self._asks_until = now + 2 * patience + first * (settings.dwell + PATIENCE)
        return now <= self._asks_until

    def _is_closed_by(self, lost: Sequence[Body]) -> bool:
        """With a lidar, what closes the way may be an obstacle, which is given longer to go."""
        cut_off = bool(lost) and self._goal.cut_off and not self._obstacles
        return cut_off or any(map(self._goal.covered_by, lost))

    def _is_at_obstacle(self, at: complex, point: complex) -> bool:
        if not self._obstacles:
            return False
        goal = self._goal
        room = self._obstacles.unheard.room(at, unit(goal.toward(point) - at))
        return goal.cut_off or room < min(self._settings.radius / 2, goal.distance(at))
