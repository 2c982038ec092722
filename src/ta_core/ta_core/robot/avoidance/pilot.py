"""One body's driver: from the strategy's goal and the neighbours' beacons to a command."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.floor.detours import NO_DISCS, Discs
from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Point, Pose
from ta_core.model.mission import Settings
from ta_core.model.packets import Packet
from ta_core.model.scan import Scan
from ta_core.robot.avoidance.blind_corners import BlindCorners
from ta_core.robot.avoidance.destination import Destination
from ta_core.robot.avoidance.neighbours import Body, Neighbours, Stance
from ta_core.robot.avoidance.obstacles import LEAST_GAP, Obstacles
from ta_core.robot.avoidance.plane import unit
from ta_core.robot.avoidance.routes import blockers
from ta_core.robot.avoidance.traffic import Manoeuvre, RightOfWay
from ta_core.robot.avoidance.walls import AIM_MARGIN, ArenaEdge, Bounds, MapWalls, WithObstacles
from ta_core.robot.brain import Hold
from ta_core.robot.clearance import Clearance
from ta_core.robot.steering import Command, Wheels

PATIENCE = 15.0  # seconds for which a robot waits for an obstacle to go
_REPLAN_PERIOD = 0.5  # seconds


class Pilot:
    """Sends a beacon every tick while it wants to move. At rest it only answers those who do."""

    def __init__(self, robot: int, settings: Settings, lidar: bool = False) -> None:
        self._settings = settings
        self._clearance = clearance = Clearance.of(settings)
        self._wheels = Wheels(settings)
        walls: ArenaEdge | MapWalls
        walls = ArenaEdge(settings.arena.inset(settings.radius + clearance.verge))
        self._corners = None
        if plan := settings.map:
            kept = settings.radius + AIM_MARGIN * settings.wall_margin
            walls = MapWalls(ray_caster(plan, kept))
            if settings.walls_block_radio:
                self._corners = BlindCorners(settings, plan, clearance)
        self._obstacles = Obstacles(settings, clearance) if lidar else None
        self._walls: Bounds = WithObstacles(walls, self._obstacles) if self._obstacles else walls
        self._neighbours = Neighbours(robot, settings, clearance, self._corners)
        self._traffic = RightOfWay(robot, clearance, self._walls, settings.has_narrow_places)
        self._goal = Destination(0j, None, Hold.NEAR, settings, clearance)
        self._moving: tuple[float, complex, list[Body]] | None = None  # when, where, among whom
        self.displaced = False  # it gave way, and has yet to come back to within tolerance
        self.blocked = False  # obstacles have kept it from its target for `PATIENCE`
        self._replan_at = -math.inf
        self._held_for, self._nearest, self._time = 0.0, math.inf, -math.inf

    @property
    def reached(self) -> bool:
        """Whether the body has come to its goal, or as near as it need; see `Destination`."""
        return self._goal.reached

    @property
    def bodies(self) -> Discs:
        """Where the live neighbours were at the latest scan."""
        return self._obstacles.bodies if self._obstacles else NO_DISCS

    def step(
        self,
        now: float,
        pose: Pose,
        point: Point | None,
        hold: Hold,
        beacons: Sequence[Packet],
        scan: Scan | None = None,
    ) -> tuple[Command, list[Packet], float]:
        """Return the command, the beacons to send, and for how long nothing needs to change."""
        settings, neighbours, wheels = self._settings, self._neighbours, self._wheels
        at = complex(pose.x, pose.y)
        wheels.advance(now)
        if self._goal.firm and self._goal.point is not None:
            neighbours.keep_clear_of_doubtful(now, at, self._goal.point)
        near = neighbours.hear(now, at, beacons)
        if self._obstacles and scan:
            self._obstacles.see(now, scan, near)
        if (point, hold) != self._goal.key:
            self._held_for, self._nearest, self._replan_at = 0.0, math.inf, -math.inf
            self._goal = Destination(at, point, hold, settings, self._clearance)
            self._traffic.hand_in_ticket()
        goal, was_reached = self._goal, self._goal.reached
        if wheels.speed == 0:
            goal.anchor(at)
        if now >= self._replan_at and (self._obstacles or settings.map):
            self._replan_at = now + _REPLAN_PERIOD
            goal.avoid(at, self._fixed_obstacles())
        goal.follow(at)
        if self._obstacles:
            self._wait_for_obstacles(now, at, self._obstacles)

        plan = self._traffic.plan(
            now, at, cmath.rect(1, pose.heading), goal, near, neighbours.doubtful(at)
        )
        active = plan.aim is not None or wheels.speed > 0
        self._moving = (now, at, near) if active else None
        away = goal.reached and goal.distance(at) > settings.tolerance
        self.displaced = away and (active or self.displaced)
        holds = settings.tick if active or goal.reached != was_reached else math.inf
        if not settings.radius:
            return self._steer(pose, plan, settings.speed, near), [], holds

        neighbours.ask(now, active)
        limit = neighbours.pace(at, near) if active else 0.0
        if self._corners and active:
            limit = min(limit, self._corners.pace(at))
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

    def stand(self, now: float, pose: Pose, beacons: Sequence[Packet]) -> list[Packet]:
        """Step a body that cannot move. Return the beacons that tell its neighbours so."""
        at = complex(pose.x, pose.y)
        self._wheels.advance(now)
        self._wheels.stop()
        self._traffic.hand_in_ticket()
        self._moving = None
        self._neighbours.hear(now, at, beacons)
        self._neighbours.ask(now, False)
        return self._neighbours.beacons(now, (at, at), self._wheels.speed, Stance.STUCK, None)

    def blockers(self) -> list[int]:
        """Return the neighbours on the path ahead that the robot cannot pass, nearest first."""
        if not self._moving or not self._moving[2]:
            return []
        (now, at, near), goal = self._moving, self._goal
        stuck = self._traffic.has_ticket or goal.stalls(now, at) > 0.5
        return blockers(goal.ahead(at), near, None if stuck else self._walls, self._clearance)

    def _fixed_obstacles(self) -> Discs:
        """Return what to plan round: lost robots, and what the lidar has seen to stay."""
        lost = self._neighbours.lost()
        seen = self._obstacles.lasting.tolist() if self._obstacles else []
        radii = [self._clearance.tight + body.drift for body in lost]
        return Discs(
            np.array([body.at for body in lost] + seen, dtype=complex),
            np.array(radii + [LEAST_GAP * self._settings.radius] * len(seen)),
        )

    def _wait_for_obstacles(self, now: float, at: complex, obstacles: Obstacles) -> None:
        """Count for how long obstacles have held the robot, and give up when it is too long."""
        goal, radius = self._goal, self._settings.radius
        elapsed, self._time = min(now - self._time, 1.0), now
        distance = goal.distance(at)
        if goal.point is None or distance <= self._settings.tolerance:
            self._held_for, self._nearest = 0.0, math.inf
        elif distance < self._nearest - radius:
            self._held_for, self._nearest = 0.0, distance
        else:
            room = obstacles.unheard.room(at, unit(goal.toward(goal.point) - at))
            self._held_for += elapsed * (goal.cut_off or room < min(radius / 2, distance))
            if self._held_for > PATIENCE / 5 and not goal.firm:
                goal.stop_short(at)
        self.blocked = self._held_for > PATIENCE

    def _steer(self, pose: Pose, plan: Manoeuvre, limit: float, near: list[Body]) -> Command:
        at = complex(pose.x, pose.y)
        if plan.aim is None or plan.aim == at or plan.room <= 0:
            return self._wheels.stop()

        def room(direction: complex) -> float:
            cell = self._neighbours.room(at, direction, near)
            if obstacles := self._obstacles:
                cell = min(cell, obstacles.echoes.room(at, direction))
            return min(cell, self._goal.walls.room(at, direction, self._clearance.look))

        way = unit(plan.aim - at) * min(abs(plan.aim - at), plan.room)
        if self._obstacles and self._goal.cut_off:  # it waits further off than it must stop
            if (gap := self._obstacles.unheard.room(at, unit(way))) < self._settings.radius / 2:
                return self._wheels.stop()
            way = unit(way) * min(abs(way), gap - self._settings.radius / 4)
        return self._wheels.steer(pose.heading, way, limit, room)
