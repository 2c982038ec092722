"""When to send a goal to a navigation stack, when to try again, and when to give the goal up.

| The stack's status of the goal            | The robot                                            |
|-------------------------------------------|------------------------------------------------------|
| `ACTIVE`                                  | Waits                                                |
| `UNKNOWN`, or `CANCELED` by someone else  | Sends it again after `RETRY` without progress        |
| `FAILED`, or `SUCCEEDED` while it is off  | Says so at once, and sends it again after `RETRY`    |

It gives the goal up at the last of `TRIES` failures, or `PATIENCE` after the first unless it has
got away from that place. A stack that gives no status has `PATIENCE` to make progress. A goal that
was given up is not sent again for `REST`, and for twice as long after each further time.
"""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import NamedTuple

from ta_core.model.geometry import Point

TRIES = 3
RETRY = 5.0  # seconds, as are the next three
PATIENCE = 30.0
REST, LONGEST_REST = 120.0, 960.0
RECOVERY_RANGE = 1.0  # metres within which Nav2's recoveries move a robot


class GoalState(Enum):
    UNKNOWN = auto()
    ACTIVE = auto()
    SUCCEEDED = auto()
    FAILED = auto()  # aborted or rejected
    CANCELED = auto()


class GoalStatus(NamedTuple):
    """What the stack says of the goal that was sent last."""

    state: GoalState = GoalState.UNKNOWN
    cause: str = ""  # of a failure, such as "aborted (no valid path)"


class _Event(NamedTuple):
    time: float
    place: Point


class _GivenUp(NamedTuple):
    goal: Point
    why: str
    time: float
    rest: float


class GoalAttempts:
    """Call `should_send` at each step with a goal, and `withdraw` at each without one."""

    def __init__(self, tolerance: float) -> None:
        self.goal: Point | None = None
        self.given_up = ""  # why it will not go to `goal`
        self.trouble = ""  # the latest failure, until the robot has reached a goal
        self._tolerance = tolerance
        self._resting: list[_GivenUp] = []
        self._sent_at = -math.inf
        self._progress = _Event(-math.inf, (0.0, 0.0))
        self._first_failure: _Event | None = None
        self._failures, self._cause = 0, ""
        self._retry_at = math.inf
        self._has_arrived = False  # since the goal was last sent

    def should_send(self, now: float, here: Point, goal: Point, status: GoalStatus) -> bool:
        """Return whether to send `goal` now. Once it is `given_up`, stop the base."""
        is_new = self.goal is None or not self._same(goal, self.goal)
        if is_new:
            self.withdraw(now)
            self.goal = goal
        arrived = math.dist(here, goal) <= self._tolerance
        resting = next((r for r in self._resting if self._same(goal, r.goal)), None)
        if resting and not arrived and now < resting.time + resting.rest:
            self.given_up = self.trouble = resting.why
            return False
        if is_new or self.given_up:
            self.given_up, self._failures, self._first_failure = "", 0, None
            self._progress = _Event(now, here)
            return self._send(now)
        if arrived or math.dist(here, self._progress.place) > self._tolerance:
            self._progress = _Event(now, here)
        if arrived:
            self.trouble, self._has_arrived, self._retry_at = "", True, math.inf
            self._failures, self._first_failure = 0, None
            return False
        return self._follow(now, here, goal, status)

    def withdraw(self, now: float) -> None:
        """Note that the strategy has left the goal. It may have done so for lack of progress."""
        if self.goal and not self.given_up:
            if self._first_failure:
                self._give_up(now, self.goal, self._cause)
            elif now > self._progress.time + PATIENCE / 2:
                self._give_up(now, self.goal, "made no progress")
        self.interrupt()

    def interrupt(self) -> None:
        """Note that the base was stopped, which is no failure."""
        self.goal, self.given_up = None, ""

    def _follow(self, now: float, here: Point, goal: Point, status: GoalStatus) -> bool:
        if status.state in (GoalState.SUCCEEDED, GoalState.FAILED):
            if self._has_arrived:  # it was pushed off, or its pose was corrected
                return self._send(now)
            self._note_failure(now, here, goal, status)
        first = self._first_failure
        if first and math.dist(here, first.place) > RECOVERY_RANGE:
            first = self._first_failure = None
        is_unanswered = status.state in (GoalState.UNKNOWN, GoalState.CANCELED)
        out_of_tries = self._failures >= TRIES and now >= self._retry_at
        if out_of_tries or (first and now >= first.time + PATIENCE):
            self._give_up(now, goal, self._cause)
        elif is_unanswered and now >= self._progress.time + PATIENCE:
            self._give_up(now, goal, "made no progress")
        elif now >= self._retry_at or (
            is_unanswered and now >= max(self._progress.time, self._sent_at) + RETRY
        ):
            return self._send(now)
        return False

    def _note_failure(self, now: float, here: Point, goal: Point, status: GoalStatus) -> None:
        """Count a failure once. Its cause may come a step later than its state."""
        self._cause = status.cause or (
            f"reported success {math.dist(here, goal):.2f} m away, "
            f"outside the tolerance of {self._tolerance:g} m"
        )
        self.trouble = f"did not reach {_text(goal)}: its navigation stack {self._cause}"
        if math.isinf(self._retry_at):
            self._failures += 1
            self._retry_at = now + (RETRY if self._failures < TRIES else RETRY / 10)
            self._first_failure = self._first_failure or _Event(now, here)

    def _send(self, now: float) -> bool:
        self._sent_at, self._retry_at, self._has_arrived = now, math.inf, False
        return True

    def _give_up(self, now: float, goal: Point, cause: str) -> None:
        self.given_up = self.trouble = f"gave up {_text(goal)}: its navigation stack {cause}"
        recent = [r for r in self._resting if now < r.time + r.rest + LONGEST_REST]
        rest = max([REST] + [2 * r.rest for r in recent if self._same(goal, r.goal)])
        self._resting = [r for r in recent if not self._same(goal, r.goal)]
        self._resting.append(_GivenUp(goal, self.given_up, now, min(rest, LONGEST_REST)))

    def _same(self, goal: Point, other: Point) -> bool:
        return math.dist(goal, other) <= self._tolerance / 4


def _text(goal: Point) -> str:
    return f"the goal at ({goal[0]:.2f}, {goal[1]:.2f})"
