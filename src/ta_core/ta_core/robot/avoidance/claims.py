"""What other robots have claimed: the paths that they need kept clear, and their turns at a stop.

A robot that drives round a corner or down a lane is soon out of hearing. So a claim lasts until its
robot withdraws it, or has had the time to use it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ta_core.model.mission import Settings
from ta_core.robot.avoidance.body import Body
from ta_core.robot.avoidance.plane import length, locate
from ta_core.robot.clearance import Clearance

_TICKETS_A_SECOND = 10
_FIRST_TICKET = 1000  # those below are for robots that take a right of way over
_LAST_TICKET = 2**32 - 1  # that a beacon can hold


class Claim(NamedTuple):
    body: Body
    path_until: float
    stop_until: float


class Claims:
    """Call `hear` at each step. It also hands out tickets, which are times on a logical clock."""

    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self._settings, self._clearance = settings, clearance
        self._claims: dict[int, Claim] = {}
        self._now = 0.0
        self._epoch: float | None = None  # when the logical clock showed 0

    def hear(self, now: float, at: complex, speakers: Iterable[Body]) -> None:
        """Take the bodies whose beacons have just come."""
        self._now = now
        highest = _FIRST_TICKET
        for body in speakers:
            self._claims.pop(body.robot, None)
            if body.path or body.stop is not None:
                self._claims[body.robot] = self._claim(at, body)
            highest = max(highest, body.turn, body.right.ticket if body.right else 0)
        epoch = now - highest / _TICKETS_A_SECOND
        self._epoch = epoch if self._epoch is None else min(self._epoch, epoch)
        for robot in [r for r, claim in self._claims.items() if now > max(claim[1:])]:
            del self._claims[robot]

    def ticket(self) -> int:
        """Return a ticket that comes after all that were heard, or drawn earlier out of hearing."""
        return min(round((self._now - (self._epoch or 0.0)) * _TICKETS_A_SECOND) + 1, _LAST_TICKET)

    def paths(self) -> list[Body]:
        """Return the bodies that claim a path."""
        return [c.body for c in self._claims.values() if c.body.path and self._now <= c.path_until]

    def queue(self, stop: complex) -> list[Body]:
        """Return the bodies that are on `stop`, or on their way to it."""
        return [
            body
            for body, _, until in self._claims.values()
            if body.stop is not None
            and abs(body.stop - stop) < self._clearance.tight
            and self._now <= until
        ]

    def _claim(self, at: complex, body: Body) -> Claim:
        settings, lapses_at = self._settings, self._now + self._clearance.stall
        along = locate(body.path, at)[1] if body.path else 0.0
        there_and_back = settings.travel_time(2 * length(body.path)) + settings.dwell
        return Claim(body, lapses_at + along / settings.least_speed, lapses_at + there_and_back)
