"""One body's next move among the others: round them, behind them, or out of a deadlock.

A robot drives round the bodies ahead, and waits at the edge of a lane that it would cross if the
lane's robot has the lower id. When there is no way round, or it gets no nearer, it insists on the
right of way, which `giving_way.py` settles. One that still gets nowhere gives up its ticket, and
moves off in a random direction.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from ta_core.model.floor.detours import Discs
from ta_core.robot.avoidance.body import Body, Right, Stance
from ta_core.robot.avoidance.destination import Destination
from ta_core.robot.avoidance.giving_way import GivingWay
from ta_core.robot.avoidance.plane import Path, between, dot, nearest_on, passes, unit
from ta_core.robot.avoidance.routes import Disc, detour
from ta_core.robot.avoidance.walls import Bounds
from ta_core.robot.clearance import Clearance

_STALLS_TO_GIVE_UP = 5
# Routes in the order tried: the share of its clearance that a body which could step aside is
# given, and how far off the goal the route may point, without the right of way and with it.
_ROUTES = ((1.0, 1.4, 0.6), (0.6, 0.8, 0.8), (0.0, math.pi, math.pi))


class Manoeuvre(NamedTuple):
    """Head for `aim`, but no further than `room` for now. With no aim, rest."""

    aim: complex | None = None
    room: float = math.inf
    right: Right | None = None
    claim: Path = ()  # from the robot on


class Traffic:
    """Chooses one robot's manoeuvre at each step."""

    def __init__(self, robot: int, clearance: Clearance, walls: Bounds, order: GivingWay) -> None:
        self._robot, self._clearance, self._walls, self._order = robot, clearance, walls, order
        self._random = Random(robot)
        self._direction = 0j
        self._escape: tuple[complex, float] | None = None  # where to, and until when

    def start_afresh(self) -> None:
        self._order.hand_in_ticket()
        self._escape, self._direction = None, 0j

    def plan(
        self,
        now: float,
        pose: tuple[complex, complex],
        goal: Destination,
        near: list[Body],
        obstacles: Discs,
        looks_ahead: bool,
    ) -> Manoeuvre:
        """`pose` is where the robot is, and which way it faces."""
        at, order = pose[0], self._order
        is_settled, gave_way = goal.settled(now, at, near), order.retreat is not None
        order.decide(
            now, pose, goal, near, obstacles, is_settled=is_settled, looks_ahead=looks_ahead
        )
        if gave_way and not order.retreat:
            goal.come_back(at)
            goal.follow(at)
        leg = order.retreat or goal
        if order.retreat:
            goal.leave(at)
        elif order.is_cornered:
            goal.excuse()
            return Manoeuvre(at, 0.0, order.right, order.path)
        elif is_settled:
            self.start_afresh()
            return Manoeuvre()
        room = leg.distance(at) - order.wait_at
        if room < self._clearance.clear / 8 or leg.point is None:
            if not order.waits_for_a_stalled_robot(near):
                leg.excuse()
            if self._escape_to(now, at, goal, near) is None:
                return Manoeuvre(at, 0.0, order.right, order.path)
        if not near:
            leg.excuse()
        aim = None if order.retreat else self._escape_to(now, at, goal, near)
        if aim is None:
            aim = self._route(now, at, leg, near)
        else:
            room = math.inf
        self._direction = unit(aim - at)
        plan = self._wait_for_others(at, aim, near)
        if plan.aim == at or self._is_near_work(at, near):
            leg.excuse()
        return plan._replace(room=min(plan.room, room))

    def _escape_to(
        self, now: float, at: complex, goal: Destination, near: list[Body]
    ) -> complex | None:
        clear = self._clearance.clear
        if self._escape is None and near and goal.stalls(now, at) > _STALLS_TO_GIVE_UP:
            angles = [self._random.uniform(0, math.tau) for _ in range(3)]
            points = [
                self._walls.towards(at, at + cmath.rect(2 * clear, angle)) for angle in angles
            ]
            roomiest = max(points, key=lambda point: min(abs(point - body.at) for body in near))
            self._order.hand_in_ticket()
            self._escape = roomiest, now + 2 * self._clearance.stall
        if self._escape:
            point, until = self._escape
            if now < until and abs(point - at) > clear / 4:
                return point
            self._escape = None
            goal.excuse()
        return None

    def _route(self, now: float, at: complex, leg: Destination, near: Sequence[Body]) -> complex:
        clearance, order = self._clearance, self._order
        point = at if leg.point is None else leg.point
        toward = leg.toward(point)
        ahead = unit(toward - at)
        obstacles = [
            body
            for body in near
            if not leg.covered_by(body)
            and (body.stance != Stance.MOVING or dot(unit(body.aim - body.at), ahead) < -0.5)
        ]

        def disc(body: Body, share: float) -> Disc:
            stays = body.lost or body.is_at_work or order.comes_first(body)
            radius = clearance.clear * (1.0 if stays else share)
            return Disc(body.at, min(radius + body.lost * body.drift, 0.999 * abs(body.at - point)))

        stuck = leg.stalls(now, at) > 1 or any(
            leg.firm and body.stance <= Stance.RESTING and leg.covered_by(body) for body in near
        )
        for share, *widest in _ROUTES:
            discs = [disc(body, share) for body in obstacles]
            limit = widest[order.right is not None]
            aim = detour(at, toward, discs, self._direction, limit, self._walls, clearance)
            if aim is not None:
                break
            stuck = True
        if stuck and not order.retreat:
            order.insist(now)
        return at + ahead * min(abs(toward - at), clearance.look) if aim is None else aim

    def _wait_for_others(self, at: complex, aim: complex, near: Sequence[Body]) -> Manoeuvre:
        """Stop short of lanes that come first, and of a robot that has yet to leave this one."""
        clearance, order, room = self._clearance, self._order, math.inf
        right = order.right
        for body in near:
            if self._follows(at, body):
                continue
            is_senior = order.comes_first(body)
            if (is_senior and not order.is_in_the_way) or self._crosses(at, body):
                offset = nearest_on(body.at, body.aim, at) - at
                closing = dot(unit(offset), self._direction)
                if closing > 0 and between(at, aim, body.at, body.aim) < clearance.tight:
                    gap = (abs(offset) - clearance.clear) / closing
                    if is_senior and gap < clearance.clear / 8:
                        return Manoeuvre(at, 0.0, right, order.path)
                    room = min(room, gap)
            elif right and not is_senior and passes(at, aim, body.at) < clearance.keep / 2:
                room = min(room, abs(body.at - at) - 1.4 * clearance.clear)
        return Manoeuvre(aim, room, right, order.path or ((at, aim) if right else ()))

    def _is_near_work(self, at: complex, near: Sequence[Body]) -> bool:
        """Return whether a robot at work on its stop stands nearby, which is worth waiting for."""
        reach = 3 * self._clearance.clear
        return any(body.is_at_work and abs(body.at - at) < reach for body in near)

    def _follows(self, at: complex, body: Body) -> bool:
        ways = body.aim - body.at, body.at - at
        return body.stance == Stance.MOVING and all(
            dot(unit(way), self._direction) > 0.8 for way in ways
        )

    def _crosses(self, at: complex, body: Body) -> bool:
        return (
            self._order.right is None
            and body.stance == Stance.MOVING
            and body.robot < self._robot
            and abs(dot(unit(body.aim - body.at), self._direction)) < 0.9
            and passes(body.at, body.aim, at) >= self._clearance.tight
        )
