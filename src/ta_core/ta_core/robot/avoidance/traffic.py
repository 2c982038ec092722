"""Right of way between bodies, and deadlock recovery.

A robot drives round the bodies ahead, and waits at the edge of a lane that it would cross if the
lane's robot has the lower id. When there is no way round, or it gets no nearer, it draws a ticket
above all that it hears, and the lowest ticket has the right of way. Robots in that lane step out
of it, parked or not. Each borrows the right for as long as it stands aside, so that a crowd makes
room from the inside out, and then goes back. Among walls, one whose own path leads on ahead of the
holder drives on instead. A holder that still gets nowhere gives up its ticket
and moves off in a random direction.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from ta_core.robot.avoidance.body import Body, Right, Stance
from ta_core.robot.avoidance.destination import Destination
from ta_core.robot.avoidance.plane import between, dot, nearest_on, passes, unit
from ta_core.robot.avoidance.routes import Disc, detour, find_refuge, in_lane, is_refuge
from ta_core.robot.avoidance.walls import Bounds
from ta_core.robot.clearance import Clearance

_DEEPEST = 8  # times that a right of way is passed on
_STALLS_TO_GIVE_UP = 5
# Routes in the order tried: the share of its clearance that a body which could step aside is
# given, and how far off the goal the route may point, without a ticket and with one.
_ROUTES = ((1.0, 1.4, 0.6), (0.6, 0.8, 0.8), (0.0, math.pi, math.pi))


class Manoeuvre(NamedTuple):
    """Head for `aim`, but no further than `room` for now. With no aim, rest."""

    aim: complex | None = None
    right: Right | None = None
    room: float = math.inf


class RightOfWay:
    """Chooses one robot's manoeuvre at each step."""

    def __init__(self, robot: int, clearance: Clearance, walls: Bounds, narrow: bool) -> None:
        self._narrow = narrow  # there may be no room to step aside
        self._robot, self._clearance, self._walls = robot, clearance, walls
        self._random = Random(robot)
        self._direction = 0j
        self._ticket: Right | None = None
        self._refuge: complex | None = None
        self._escape: tuple[complex, float] | None = None  # where to, and until when

    @property
    def has_ticket(self) -> bool:
        return self._ticket is not None

    def hand_in_ticket(self) -> None:
        self._ticket, self._escape, self._direction = None, None, 0j

    def plan(
        self, now: float, at: complex, facing: complex, goal: Destination, near: list[Body]
    ) -> Manoeuvre:
        senior = {
            body.robot: body.right
            for body in near
            if body.right
            and body.right.depth < _DEEPEST
            and body.right.holder != self._robot
            and (self._ticket is None or body.right < self._ticket)
        }
        if aside := self._step_aside(at, facing, near, senior):
            if self._narrow and (aim := self._ahead_of(at, goal, near, senior)) is not None:
                self._refuge = None
                return Manoeuvre(aim, aside.right)
            goal.leave()
            return aside
        if goal.settled(now, at, near) or goal.point is None:
            self.hand_in_ticket()
            return Manoeuvre()
        if not near:
            self.hand_in_ticket()
            goal.excuse()
        aim = self._escape_to(now, at, goal, near)
        if aim is None:
            aim = self._route(now, at, goal, goal.point, near, senior)
        self._direction = unit(aim - at)
        plan = self._wait_for_others(at, aim, near, senior)
        if plan.aim == at:
            goal.excuse()
        return plan

    def _step_aside(
        self, at: complex, facing: complex, near: list[Body], senior: dict[int, Right]
    ) -> Manoeuvre | None:
        clearance = self._clearance
        width = clearance.tight if self._refuge is None else (clearance.tight + clearance.clear) / 2
        rights = [senior[b.robot] for b in near if b.robot in senior and in_lane(at, b, width)]
        if not rights:
            self._refuge = None
            return None
        first = min(rights)
        fixed = [b for b in near if b.lost or (b.robot in senior and senior[b.robot] <= first)]
        if self._refuge is None or not is_refuge(at, self._refuge, fixed, clearance):
            self._refuge = find_refuge(at, facing, fixed, near, self._walls, clearance)
        return Manoeuvre(at if self._refuge is None else self._refuge, first.borrowed)

    def _ahead_of(
        self, at: complex, goal: Destination, near: list[Body], senior: dict[int, Right]
    ) -> complex | None:
        """Return an aim on the robot's own path, if that leads away from all who come first."""
        clearance = self._clearance
        if goal.point is None or goal.distance(at) < clearance.clear / 2:
            return None
        way = goal.toward(goal.point) - at
        aim = at + unit(way) * min(abs(way), clearance.look)
        for body in near:
            if body.lost or body.robot in senior:
                if in_lane(at, body, clearance.clear) and dot(way, at - body.at) <= 0:
                    return None
                if passes(at, aim, body.at) < min(clearance.tight, 0.999 * abs(body.at - at)):
                    return None
        return aim

    def _escape_to(
        self, now: float, at: complex, goal: Destination, near: list[Body]
    ) -> complex | None:
        clear = self._clearance.clear
        if self._escape is None and goal.stalls(now, at) > _STALLS_TO_GIVE_UP:
            angles = [self._random.uniform(0, math.tau) for _ in range(3)]
            points = [
                self._walls.towards(at, at + cmath.rect(2 * clear, angle)) for angle in angles
            ]
            roomiest = max(points, key=lambda point: min(abs(point - body.at) for body in near))
            self._ticket, self._escape = None, (roomiest, now + 2 * self._clearance.stall)
        if self._escape:
            point, until = self._escape
            if now < until and abs(point - at) > clear / 4:
                return point
            self._escape = None
            goal.excuse()
        return None

    def _route(
        self,
        now: float,
        at: complex,
        goal: Destination,
        point: complex,
        near: Sequence[Body],
        senior: dict[int, Right],
    ) -> complex:
        clearance, toward = self._clearance, goal.toward(point)
        ahead = unit(toward - at)
        obstacles = [
            body
            for body in near
            if not goal.covered_by(body)
            and (body.stance != Stance.MOVING or dot(unit(body.aim - body.at), ahead) < -0.5)
        ]

        def disc(body: Body, share: float) -> Disc:
            radius = clearance.clear * (1.0 if body.lost or body.robot in senior else share)
            return Disc(body.at, min(radius + body.lost * body.drift, 0.999 * abs(body.at - point)))

        stuck = goal.stalls(now, at) > 1 or any(
            goal.firm and body.stance <= Stance.RESTING and goal.covered_by(body) for body in near
        )
        for share, *widest in _ROUTES:
            discs = [disc(body, share) for body in obstacles]
            limit = widest[self._ticket is not None]
            aim = detour(at, toward, discs, self._direction, limit, self._walls, clearance)
            if aim is not None:
                break
            stuck = True
        if stuck and self._ticket is None:
            tickets = (body.right.ticket for body in near if body.right)
            self._ticket = Right(1 + max(tickets, default=0), self._robot)
        return at + ahead * min(abs(toward - at), clearance.look) if aim is None else aim

    def _wait_for_others(
        self, at: complex, aim: complex, near: Sequence[Body], senior: dict[int, Right]
    ) -> Manoeuvre:
        """Stop short of lanes that come first, and of a robot that has yet to leave this one."""
        clearance, room = self._clearance, math.inf
        for body in near:
            if body.robot in senior or self._crosses(at, body):
                offset = nearest_on(body.at, body.aim, at) - at
                closing = dot(unit(offset), self._direction)
                if closing > 0 and between(at, aim, body.at, body.aim) < clearance.tight:
                    gap = (abs(offset) - clearance.clear) / closing
                    if body.robot in senior and gap < clearance.clear / 8:
                        return Manoeuvre(at, senior[body.robot].borrowed)
                    room = min(room, gap)
            elif self._ticket and passes(at, aim, body.at) < clearance.keep / 2:
                room = min(room, abs(body.at - at) - 1.4 * clearance.clear)
        return Manoeuvre(aim, self._ticket, room)

    def _crosses(self, at: complex, body: Body) -> bool:
        return (
            self._ticket is None
            and body.stance == Stance.MOVING
            and body.robot < self._robot
            and abs(dot(unit(body.aim - body.at), self._direction)) < 0.9
            and passes(body.at, body.aim, at) >= self._clearance.tight
        )
