"""What other robots have claimed: the paths that they need kept clear, and their turns at a stop.

A robot that drives round a corner or down a lane is soon out of hearing. So a claim lasts until its
robot withdraws it, or has had the time to use it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.body_messages import Beacon
from ta_core.model.envelope import Envelope
from ta_core.model.mission import Settings
from ta_core.robot.avoidance.body import Body
from ta_core.robot.avoidance.plane import Samples, length, locate
from ta_core.robot.clearance import Clearance

_ALONG = 0.5  # the cosine between two paths that run together
_TICKETS_A_SECOND = 10
_FIRST_TICKET = 1000  # those below are for robots that take a right of way over
_LAST_TICKET = 2**32 - 1  # that a beacon can hold


class Claims:
    """Call `hear` at each step. It also hands out tickets, which are times on a logical clock."""

    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self._settings, self._clearance = settings, clearance
        self._heard: dict[int, tuple[Beacon, float]] = {}  # by robot, and when
        self._now = 0.0
        self._epoch: float | None = None  # when the logical clock showed 0

    def hear(self, now: float, beacons: Sequence[Envelope]) -> None:
        self._now, heard = now, self._heard
        if self._epoch is None:
            self._epoch = now - _FIRST_TICKET / _TICKETS_A_SECOND
        for beacon, _, sender, _ in beacons:
            is_old = sender in heard and beacon.sequence < heard[sender][0].sequence
            if is_old and now - heard[sender][1] <= self._clearance.notice:
                continue  # it came late; after longer than that, its robot has restarted
            if beacon.claim or beacon.stop:
                heard[sender] = beacon, now
            else:
                heard.pop(sender, None)

    def ticket(self) -> int:
        """Return a ticket that comes after all that it hears, or that were drawn earlier."""
        beacons = [beacon for beacon, _ in self._heard.values()]
        tickets = [b.ticket for b in beacons] + [row.turn for b in beacons for row in b.stop]
        epoch = self._now - max(tickets, default=0) / _TICKETS_A_SECOND
        self._epoch = min(epoch, epoch if self._epoch is None else self._epoch)
        return min(round((self._now - self._epoch) * _TICKETS_A_SECOND) + 1, _LAST_TICKET)

    def paths(self, at: complex, reach: float) -> list[Body]:
        """Return the bodies that claim a path within `reach` of a robot `at` this point."""
        found = []
        for robot, (beacon, heard_at) in list(self._heard.items()):
            silence = self._now - heard_at - self._clearance.stall
            if silence > 0 and silence > self._there_and_back(Body.of(robot, beacon, heard_at)):
                del self._heard[robot]
            elif beacon.claim and beacon.ticket:
                gap, along = locate((body := Body.of(robot, beacon, heard_at)).path, at)
                if gap <= reach and silence <= along / self._settings.least_speed:
                    found.append(body)
        return found

    def queue(self, stop: complex) -> list[tuple[int, int]]:
        """Return the turn and the id of each robot that is on `stop`, or on its way to it."""
        return [
            (turn, robot)
            for robot, (beacon, _) in self._heard.items()
            for x, y, turn in beacon.stop
            if abs(complex(x, y) - stop) < self._clearance.tight
        ]

    def _there_and_back(self, body: Body) -> float:
        return self._settings.travel_time(2 * length(body.path)) + self._settings.dwell


def room_before(
    body: Body,
    way: Samples,
    clearance: Clearance,
    *,
    goal: complex | None = None,
    crossing: bool = False,
) -> float:
    """Return how far a robot can drive along `way` before it is in the way of `body`.

    It is in the way if it meets that one's claim head-on, or its `goal` lies on it. With
    `crossing`, it may only follow.
    """
    gaps, cosines = way.beside(body.path)
    on = gaps < clearance.tight
    ends_on = goal is not None and on[-1] and abs(way.places[-1] - goal) < 1e-6
    if not (ends_on or (on & (cosines < (_ALONG if crossing else -_ALONG))).any()):
        return math.inf
    return float(way.along[max(int(np.argmax(gaps < clearance.clear)) - 1, 0)])
