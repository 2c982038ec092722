"""A body's current goal: the path to it, the test for arrival, and the test for progress."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from ta_core.model.floor.detours import Discs
from ta_core.model.floor.rays import ray_caster
from ta_core.model.geometry import Point
from ta_core.model.mission import Settings
from ta_core.robot.avoidance.body import Body, Stance
from ta_core.robot.avoidance.congestion import Congestion
from ta_core.robot.avoidance.plane import Path, clamp, cut, passes, unit
from ta_core.robot.avoidance.tracking import PathTracker
from ta_core.robot.avoidance.walls import STOP_MARGIN, ArenaEdge, Bounds, MapWalls
from ta_core.robot.brain import Hold
from ta_core.robot.clearance import Clearance

_STOP, _RESUME = 0.4, 0.7  # of `tolerance`
_MOST_OUSTED = 3
_SMOOTHING = 0.05  # the weight of a new pose at rest, so that noise alone starts no wheel


class Destination:
    """A target is `firm`: no other spot will do. For any other goal, beside it is near enough."""

    def __init__(
        self,
        at: complex,
        goal: Point | None,
        hold: Hold,
        settings: Settings,
        clearance: Clearance,
        congestion: Congestion | None = None,
    ) -> None:
        self.key = goal, hold
        self.firm, self._stays = hold is Hold.EXACT and goal is not None, hold is not Hold.LOOSE
        self.is_stop = self.firm and settings.task == "visit"  # robots use it one after another
        self.reached = False
        self.point: complex | None = None
        self.walls: Bounds  # that the body must never cross
        self._settings, self._tolerance, self._clearance = settings, settings.tolerance, clearance
        self._tracker: PathTracker | None = None
        self._congestion = congestion
        if plan := settings.map:
            kept = settings.radius + STOP_MARGIN * settings.wall_margin
            self.walls = MapWalls(ray_caster(plan, kept))
            if goal is not None and not self._plan(at, goal) and not self.firm:
                position = at.real, at.imag
                self._plan(at, settings.floor.nearest_free(goal, position) or position)
        else:
            box = settings.arena.inset(settings.radius)
            if goal is not None:
                if self.firm and not box.contains(goal):
                    box = settings.arena  # the target itself puts the body over the edge
                self.point = clamp(box.inset(clearance.verge), complex(*goal))
            self.walls = ArenaEdge(box)
        self._rest: complex | None = None
        self._times_ousted, self._is_ousted = 0, False
        self._nearest, self._gained_at = math.inf, math.inf

    @classmethod
    def along(cls, path: Path, settings: Settings, clearance: Clearance) -> Destination:
        """Return the end of `path` as a goal, which the robot drives to by that path."""
        goal = cls(path[0], None, Hold.NEAR, settings, clearance)
        goal.point, goal._tracker = path[-1], PathTracker(settings, clearance)
        goal._tolerance = clearance.clear / 16
        goal._tracker.follow(path)
        goal.follow(path[0])
        return goal

    def _plan(self, at: complex, goal: Point) -> bool:
        """Make `goal` the point to stand on if there is a path. Return whether so."""
        tracker = PathTracker(self._settings, self._clearance, self._congestion)
        if tracker.plan(at, place := tracker.standing_place(complex(*goal))):
            self.point, self._tracker = place, tracker
        return self._tracker is not None

    def anchor(self, at: complex) -> None:
        """Make a robot that waits where it stands come back here after giving way."""
        if self.point is None and self._stays and self.key[0] is None:
            self.point = self._rest = at
            if self._settings.map:
                self._plan(at, (at.real, at.imag))

    @property
    def cut_off(self) -> bool:
        """Whether obstacles cover the point, or every path to it."""
        return self._tracker is not None and self._tracker.cut_off

    def avoid(self, at: complex, obstacles: Discs) -> None:
        """Plan round `obstacles` from now on."""
        if not self._tracker and self.point is not None and len(obstacles.centres):
            self._plan(at, (self.point.real, self.point.imag))
        if self._tracker:
            self._tracker.avoid(at, obstacles)

    def stop_short(self, at: complex) -> None:
        """Take the place where the robot is for its goal, which it cannot get nearer to."""
        self.point = self._rest = at
        self._plan(at, (at.real, at.imag))

    def follow(self, at: complex) -> None:
        """Take the robot's position at this step, before any question about the way."""
        if self._tracker:
            self._tracker.update(at)

    def toward(self, point: complex) -> complex:
        """Return where to head on the way to `point`, which is this destination's."""
        return self._tracker.toward if self._tracker else point

    def ahead(self, at: complex) -> list[complex]:
        """Return the next part of the path, from `at`."""
        if self._tracker:
            return self._tracker.ahead(at)
        way = 0j if self.point is None else self.point - at
        return [at, at + unit(way) * min(abs(way), self._clearance.look)]

    def way(self, at: complex, most: float) -> Path:
        """Return the path from `at`, for a length of `most`."""
        if self._tracker:
            return self._tracker.way(at, most)
        return () if self.point is None else cut([at, self.point], most)

    def narrow_ahead(self) -> float:
        """See `PathTracker.narrow_ahead`."""
        return self._tracker.narrow_ahead() if self._tracker else 0.0

    def distance(self, at: complex) -> float:
        """Return how far the robot has yet to drive."""
        if self._tracker:
            return self._tracker.remaining
        return 0.0 if self.point is None else abs(self.point - at)

    def leave(self, at: complex) -> None:
        """Give way, at this step."""
        self._is_ousted |= not self.firm and self.distance(at) < self._clearance.approach
        self._rest = None
        self.excuse()

    def come_back(self, at: complex) -> None:
        """Go on after giving way; or stay, if it must often leave a goal that is no target.

        Two robots whose homes lie in one lane, in the wrong order, would oust each other for ever.
        """
        self._times_ousted, self._is_ousted = self._times_ousted + self._is_ousted, False
        if self._times_ousted >= _MOST_OUSTED and self.point is not None:
            self.stop_short(at)

    def excuse(self) -> None:
        """Start the count of `stalls` again."""
        self._nearest, self._gained_at = math.inf, math.inf

    def stalls(self, now: float, at: complex) -> float:
        """Return for how many times `Clearance.stall` the robot has come no nearer."""
        distance = self.distance(at)
        if distance < self._nearest - min(self._clearance.clear, distance) / 4:
            self._nearest, self._gained_at = distance, now
        return (now - self._gained_at) / self._clearance.stall

    def covered_by(self, body: Body) -> bool:
        """Return whether `body` leaves no room to stand within tolerance."""
        reach = self._clearance.keep - self._tolerance / 2 + (body.drift if body.lost else 0.0)
        return self.point is not None and abs(body.at - self.point) < reach

    def is_beside(self, at: complex, body: Body) -> bool:
        """Return whether the robot is as near to a lost `body` as it need go."""
        return abs(body.at - at) < 1.5 * self._clearance.clear + body.drift

    def barred(self, at: complex, near: Sequence[Body]) -> bool:
        """Return whether there is no way on, and the robot has come up to a lost body."""
        if not self.cut_off:
            return False
        clear, legs = self._clearance.clear, list(pairwise(self.ahead(at)))
        return any(
            body.lost
            and self.is_beside(at, body)
            and any(passes(*leg, body.at) < clear + body.drift for leg in legs)
            for body in near
        )

    def settled(self, now: float, at: complex, near: Sequence[Body]) -> bool:
        """Return whether to stand still: at the goal, or beside a robot that will not leave it."""
        if self.point is None:
            return True
        clear, distance = self._clearance.clear, self.distance(at)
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
            return self.barred(at, near)
        if self._rest is None:
            self._rest = at
        self.reached = there or not self.firm
        self.excuse()
        return True
