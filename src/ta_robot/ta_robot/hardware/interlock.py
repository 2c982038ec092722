"""Whether the operator lets the robot move, and the mission's clock, which runs only then."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable
from typing import Any

STATION_TIMEOUT = 1.0  # seconds; the base station speaks twenty times a second
EMERGENCY_STOP = "is held by the emergency stop"


class Interlock:
    """With `needs_station`, the robot also stops when the base station falls silent.

    The emergency stop latches here, as it may have come from anyone and not have reached the base
    station. Only an order of another `epoch` releases it: a reset, or a new mission.
    """

    def __init__(self, *, needs_station: bool) -> None:
        self.stopped = False
        self._timeout = STATION_TIMEOUT if needs_station else math.inf
        self._running = False
        self._epoch: Hashable = None
        self._heard_at = -math.inf
        self._elapsed = 0.0
        self._counted_to = 0.0

    def hear(self, now: float, epoch: Hashable, *, running: bool, stopped: bool) -> None:
        """Take the base station's latest order."""
        self.time(now)
        # The first order of all may be one that was being repeated before the emergency stop.
        released = epoch != self._epoch and not (self._epoch is None and running)
        self.stopped = stopped or (self.stopped and not released)
        self._epoch, self._running, self._heard_at = epoch, running, now

    def emergency_stop(self, now: float) -> None:
        self.time(now)
        self.stopped = True

    def new_mission(self) -> None:
        self._elapsed = 0.0

    def allows(self, now: float) -> bool:
        return self._running and not self.problem(now)

    def problem(self, now: float) -> str:
        """Return what holds the robot back that is not the ordinary course of a mission."""
        if self.stopped:
            return EMERGENCY_STOP
        if self._running and now - self._heard_at > self._timeout:
            return "has lost the base station, and with it the relay"
        return ""

    def time(self, now: float) -> float:
        """Return for how long the robot has been allowed to move."""
        if self._running and not self.stopped:
            until = min(now, self._heard_at + self._timeout)
            self._elapsed += max(until - self._counted_to, 0.0)
        self._counted_to = now
        return self._elapsed


def obey(interlock: Interlock, order: Any) -> None:
    """Give `interlock` a `MissionState` that has just arrived."""
    interlock.hear(
        time.monotonic(),
        (order.id, order.resets),
        running=order.state == order.RUNNING,
        stopped=order.state == order.STOPPED,
    )
