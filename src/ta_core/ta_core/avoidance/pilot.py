"""One body's way to its goal.

A robot drives round the bodies ahead, and waits at the edge of a lane that it would cross if the
lane's robot has the lower id. When there is no way round, or it gets no nearer, it draws a ticket
above all that it hears, and the lowest ticket has the right of way. Robots in that lane step out
of it, parked or not. Each borrows the right for as long as it stands aside, so that a crowd makes
room from the inside out, and then goes back. A holder that still gets nowhere gives up its ticket
and moves off in a random direction.
"""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Sequence

from ta_core.avoidance.neighbours import Body, Neighbours, Right, Stance
from ta_core.avoidance.plane import between, clamp, dot, nearest_on, passes, to_wall, unit
from ta_core.avoidance.routes import Disc, Routes
from ta_core.brain import Intent, Role
from ta_core.clearance import Clearance
from ta_core.geometry import Point, Pose
from ta_core.mission import Settings
from ta_core.packets import Packet
from ta_core.steering import Command, Wheels

_DEEPEST = 8  # times that a right of way is passed on
_WIDEST_DETOUR = 1.4  # radians off the goal


class Pilot:
    def __init__(self, robot: int, settings: Settings) -> None:
        self.reached = False
        self._robot, self._settings = robot, settings
        self._clearance = clearance = Clearance.of(settings)
        self._wheels = Wheels(settings)
        self._neighbours = Neighbours(settings, clearance)
        self._routes = Routes(clearance)
        self._random = random.Random(robot)
        self._walls = settings.arena.inset(settings.radius)
        self._floor = self._walls.inset(settings.tolerance / 4)
        self._stall = settings.travel_time(2 * settings.radius) / 2 + 2 * clearance.notice

        self._wanted: Point | None = None
        self._firm = False
        self._goal: complex | None = None
        self._rest: complex | None = None
        self._last = 0j
        self._ticket: Right | None = None
        self._refuge: complex | None = None
        self._escape: tuple[complex, float] | None = None
        self._best, self._best_at = math.inf, 0.0
        self._active_since = math.inf
        self._beacon_at = -math.inf
        self._asked = False
        self._started = False

    def step(
        self, now: float, pose: Pose, intent: Intent, beacons: Sequence[Packet]
    ) -> tuple[Command, list[Packet], float]:
        settings, neighbours, wheels = self._settings, self._neighbours, self._wheels
        at, facing = complex(pose.x, pose.y), cmath.rect(1, pose.heading)
        wheels.advance(now)
        for packet in beacons:
            self._asked |= neighbours.hear(now, packet)
        near = neighbours.near(now, at, self._active_since)
        self._follow(intent, at, now)
        was_reached = self.reached

        aim, right, room_left = self._plan(now, at, facing, near)
        active = aim is not None or wheels.speed > 0 or right is not None
        if not active:
            self._active_since = math.inf
        elif math.isinf(self._active_since):
            self._active_since = now
            if settings.radius:
                wait = self._clearance.notice if self._started else self._clearance.patience
                neighbours.hold_still(now + wait)
            self._started = True

        stance = Stance.PARKED if self._firm and self.reached else Stance.RESTING
        pace = 0.0
        if active:
            stance, pace = Stance.HELD, max(neighbours.pace(at, near), wheels.speed)

        def room(direction: complex) -> float:
            walls = self._walls
            if (
                self._goal is not None
                and self._firm
                and clamp(self._floor, self._goal) != self._goal
            ):
                walls = settings.arena
            return min(neighbours.room(at, direction, near), to_wall(walls, at, direction))

        if aim is None or aim == at or room_left <= 0:
            command = wheels.stop()
        else:
            limit = min(pace, neighbours.limit(now)) if settings.radius else settings.speed
            way = unit(aim - at) * min(abs(aim - at), room_left)
            command = wheels.steer(pose.heading, way, limit, room)
            if wheels.speed > settings.speed / 4:
                stance = Stance.MOVING

        packets = []
        if settings.radius and (active or self._asked) and now >= self._beacon_at:
            self._asked, self._beacon_at = False, now + settings.tick / 2
            lane = at, at if aim is None else aim
            packets.append(neighbours.beacon(now, lane, pace, stance, right))
        busy = active or self.reached != was_reached
        return command, packets, settings.tick if busy else math.inf

    def _follow(self, intent: Intent, at: complex, now: float) -> None:
        firm = intent.role in (Role.DRIVING, Role.ARRIVED) and intent.goal is not None
        if intent.goal != self._wanted or firm != self._firm:
            self._wanted, self._firm, self.reached = intent.goal, firm, False
            self._goal = self._rest = self._ticket = None
            self._best, self._best_at = math.inf, now
            if intent.goal is not None:
                box = (
                    self._settings.arena.inset(self._settings.tolerance / 4)
                    if firm
                    else self._floor
                )
                self._goal = clamp(box, complex(*intent.goal))
        if intent.goal is None:
            if intent.role is not Role.WAITING:
                self._goal = None
            elif self._goal is None and self._wheels.speed == 0:
                self._goal = self._rest = at

    def _plan(
        self, now: float, at: complex, facing: complex, near: list[Body]
    ) -> tuple[complex | None, Right | None, float]:
        clearance, routes = self._clearance, self._routes
        senior = [
            body
            for body in near
            if body.right
            and body.right.depth < _DEEPEST
            and body.right.holder != self._robot
            and (self._ticket is None or body.right < self._ticket)
        ]
        width = clearance.tight if self._refuge is None else (clearance.tight + clearance.clear) / 2
        if rights := [b.right for b in senior if b.right and routes.in_lane(at, b, width)]:
            first = min(rights)
            fixed = [b for b in near if b.lost] + [
                b for b in senior if b.right and b.right <= first
            ]
            if self._refuge is None or not routes.is_refuge(at, self._refuge, fixed):
                self._refuge = routes.refuge(at, facing, fixed, near, self._floor)
            self._rest, self._best, self._best_at = None, math.inf, now
            aim = at if self._refuge is None else self._refuge
            return aim, first._replace(depth=first.depth + 1), math.inf
        self._refuge = None

        if self._goal is None or self._settled(now, at, self._goal, near):
            self._ticket, self._last = None, 0j
            self._best, self._best_at = math.inf, now
            return None, None, 0.0
        if not near:
            self._ticket = self._escape = None
            self._best, self._best_at = math.inf, now
            return (
                at + unit(self._goal - at) * min(abs(self._goal - at), clearance.look or math.inf),
                None,
                math.inf,
            )

        aim = self._route(now, at, self._goal, near, senior)
        self._last = unit(aim - at)
        room = math.inf
        for body in near:
            if body in senior or (
                self._ticket is None
                and body.stance == Stance.MOVING
                and body.robot < self._robot
                and abs(dot(unit(body.aim - body.at), self._last)) < 0.9
                and passes(body.at, body.aim, at) >= clearance.tight
            ):
                if between(at, aim, body.at, body.aim) < clearance.tight:
                    offset = nearest_on(body.at, body.aim, at) - at
                    if (closing := dot(unit(offset), self._last)) > 0:
                        gap = (abs(offset) - clearance.clear) / closing
                        if gap < clearance.clear / 8 and body.right and body in senior:
                            self._best, self._best_at = math.inf, now
                            return at, body.right._replace(depth=body.right.depth + 1), 0.0
                        room = min(room, gap)
            elif (
                self._ticket and not self._escape and passes(at, aim, body.at) < clearance.keep / 2
            ):
                room = min(room, abs(body.at - at) - 1.4 * clearance.clear)
        return aim, self._ticket, room

    def _settled(self, now: float, at: complex, goal: complex, near: list[Body]) -> bool:
        tolerance, clearance = self._settings.tolerance, self._clearance
        distance = abs(goal - at)
        stalled = now - self._best_at > self._stall
        if self._rest is not None:
            self._rest += (at - self._rest) / 5
            if abs(self._rest - goal) <= 0.7 * tolerance:
                return True
        elif distance <= tolerance * (0.7 if stalled else 0.4):
            self._rest, self.reached = at, True
            return True
        covered = any(
            abs(body.at - goal) < clearance.keep - tolerance / 2 + body.lost * body.drift
            and (body.lost or body.stance == Stance.PARKED)
            if self._firm
            else abs(body.at - goal) < clearance.clear and body.stance <= Stance.PARKED
            for body in near
        )
        if covered and (
            self._rest is not None or distance < clearance.clear * (4 if stalled else 1.5)
        ):
            self._rest, self.reached = at, not self._firm
            return True
        self._rest = None
        return False

    def _route(
        self, now: float, at: complex, goal: complex, near: list[Body], senior: list[Body]
    ) -> complex:
        clearance = self._clearance
        distance, ahead = abs(goal - at), unit(goal - at)
        if distance < self._best - min(clearance.clear, distance) / 4:
            self._best, self._best_at = distance, now
        if self._escape:
            point, until = self._escape
            if now < until and abs(point - at) > clearance.clear / 4:
                return point
            self._escape, self._best, self._best_at = None, distance, now
        if now - self._best_at > 5 * self._stall:
            self._ticket = None
            points = (
                clamp(
                    self._floor,
                    at + cmath.rect(2 * clearance.clear, self._random.uniform(0, math.tau)),
                )
                for _ in range(3)
            )
            point = max(points, key=lambda p: min(abs(p - body.at) for body in near))
            self._escape = point, now + 2 * self._stall
            return point

        for squeeze in (1.0, 0.6, 0.0):
            discs = []
            for body in near:
                radius = clearance.clear
                if body.lost:
                    radius += body.drift
                elif body.stance == Stance.MOVING and dot(unit(body.aim - body.at), ahead) > -0.5:
                    continue
                elif body not in senior:
                    radius *= squeeze
                to_goal = abs(body.at - goal)
                if to_goal >= clearance.keep - self._settings.tolerance / 2:
                    discs.append(Disc(body.at, min(radius, to_goal * 0.999)))
            widest = _WIDEST_DETOUR if squeeze else math.pi
            aim = self._routes.round(at, goal, discs, self._floor, self._last, widest)
            if aim is not None:
                break
        if aim is None:
            aim = at + ahead * min(distance, clearance.look)
        blocked = any(
            body.stance <= Stance.PARKED
            and self._firm
            and passes(at, aim, body.at) < clearance.keep - self._settings.tolerance / 2
            and abs(body.at - goal) < clearance.keep
            and body.stance == Stance.RESTING
            and not body.lost
            for body in near
        )
        if self._ticket is None and (squeeze < 1 or blocked or now - self._best_at > self._stall):
            tickets = (body.right.ticket for body in near if body.right)
            self._ticket = Right(1 + max(tickets, default=0), self._robot)
        return aim
