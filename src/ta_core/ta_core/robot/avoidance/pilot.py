"""One body's driver: from the strategy's goal and the neighbours' beacons to a command."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from ta_core.model.geometry import Point, Pose
from ta_core.model.mission import Settings
from ta_core.model.packets import Packet
from ta_core.robot.avoidance.destination import Destination
from ta_core.robot.avoidance.neighbours import Body, Neighbours, Stance
from ta_core.robot.avoidance.plane import to_wall, unit
from ta_core.robot.avoidance.traffic import Manoeuvre, RightOfWay
from ta_core.robot.brain import Hold
from ta_core.robot.clearance import Clearance
from ta_core.robot.steering import Command, Wheels


class Pilot:
    """Sends a beacon every tick while it wants to move. At rest it only answers those who do."""

    def __init__(self, robot: int, settings: Settings) -> None:
        self._settings = settings
        self._clearance = clearance = Clearance.of(settings)
        self._wheels = Wheels(settings)
        self._neighbours = Neighbours(robot, settings, clearance)
        floor = settings.arena.inset(settings.radius + clearance.verge)
        self._traffic = RightOfWay(robot, clearance, floor)
        self._goal = Destination(None, Hold.NEAR, settings, clearance)

    @property
    def reached(self) -> bool:
        """Whether the body has come to its goal, or as near as it need; see `Destination`."""
        return self._goal.reached

    def step(
        self, now: float, pose: Pose, point: Point | None, hold: Hold, beacons: Sequence[Packet]
    ) -> tuple[Command, list[Packet], float]:
        """Return the command, the beacons to send, and for how long nothing needs to change."""
        settings, neighbours, wheels = self._settings, self._neighbours, self._wheels
        at = complex(pose.x, pose.y)
        wheels.advance(now)
        if self._goal.firm and self._goal.point is not None:
            neighbours.keep_clear_of_doubtful(now, at, self._goal.point)
        near = neighbours.hear(now, at, beacons)
        if (point, hold) != self._goal.key:
            self._goal = Destination(point, hold, settings, self._clearance)
            self._traffic.hand_in_ticket()
        goal, was_reached = self._goal, self._goal.reached
        if wheels.speed == 0:
            goal.anchor(at)

        plan = self._traffic.plan(
            now, at, cmath.rect(1, pose.heading), goal, near, neighbours.doubtful(at)
        )
        active = plan.aim is not None or wheels.speed > 0
        holds = settings.tick if active or goal.reached != was_reached else math.inf
        if not settings.radius:
            return self._steer(pose, plan, settings.speed, near), [], holds

        neighbours.ask(now, active)
        limit = neighbours.pace(at, near) if active else 0.0
        command = self._steer(pose, plan, min(limit, neighbours.promised(now)), near)
        pace = max(limit, wheels.speed)  # it may still be slowing down
        if active:
            stance = Stance.MOVING if wheels.speed > settings.speed / 4 else Stance.HELD
        elif goal.firm and goal.reached:
            stance = Stance.PARKED
        else:
            stance = Stance.IDLE if hold is Hold.LOOSE else Stance.RESTING
        lane = at, at if plan.aim is None else plan.aim
        sent = neighbours.beacons(now, lane, pace, stance, plan.right)
        return command, sent, settings.tick if neighbours.owes_beacons else holds

    def _steer(self, pose: Pose, plan: Manoeuvre, limit: float, near: list[Body]) -> Command:
        at = complex(pose.x, pose.y)
        if plan.aim is None or plan.aim == at or plan.room <= 0:
            return self._wheels.stop()

        def room(direction: complex) -> float:
            cell = self._neighbours.room(at, direction, near)
            return min(cell, to_wall(self._goal.walls, at, direction))

        way = unit(plan.aim - at) * min(abs(plan.aim - at), plan.room)
        return self._wheels.steer(pose.heading, way, limit, room)
