"""A record of what the robots have said that they are doing."""

from __future__ import annotations

from typing import NamedTuple

from ta_core.model.geometry import Point
from ta_core.robot.brain import Intent, Role

UNDER_WAY = frozenset({Role.DRIVING, Role.EXPLORING, Role.COURIER})
_MAY_MOVE = UNDER_WAY | {Role.WAITING, Role.CHARGING}


class Event(NamedTuple):
    """At `t`, a robot took a new role or goal."""

    t: float
    robot: int
    role: Role
    goal: Point | None
    why: str


class PlannedRoute(NamedTuple):
    """From `t` on, a robot planned to visit `stops`, which begin with its goal."""

    t: float
    robot: int
    stops: tuple[Point, ...]


class IntentLog:
    def __init__(self) -> None:
        self.latest: dict[int, Intent] = {}
        self.may_move: dict[int, float] = {}  # who says so, and since when in its present role
        self.finished_at = 0.0  # when a robot last stopped saying so
        self.events: list[Event] = []
        self.routes: list[PlannedRoute] = []  # without those that only leave out what is done
        self.failure = ""  # the first robot that gave up, and why

    def note(self, t: float, robot: int, intent: Intent) -> None:
        before, self.latest[robot] = self.latest.get(robot), intent
        old = (before.goal, *before.route) if before and before.route and before.goal else ()
        stops = (intent.goal, *intent.route) if intent.goal else ()
        if (old or (stops and intent.route)) and not (stops and stops == old[-len(stops) :]):
            self.routes.append(PlannedRoute(t, robot, stops))
        if intent.role not in _MAY_MOVE:
            if self.may_move.pop(robot, None) is not None:
                self.finished_at = max(self.finished_at, t)
        elif before is None or before.role is not intent.role:
            self.may_move[robot] = t
        if before != intent:
            self.events.append(Event(t, robot, *intent))
            if intent.role is Role.FAILED and not self.failure:
                self.failure = f"robot {robot} gave up at {t:.1f} s: {intent.why}"

    def take(self) -> tuple[list[Event], list[PlannedRoute]]:
        """Return the events and the routes so far, and drop them."""
        taken, self.events, self.routes = (self.events, self.routes), [], []
        return taken

    def robots_in(self, role: Role) -> list[int]:
        return [robot for robot, intent in self.latest.items() if intent.role is role]
