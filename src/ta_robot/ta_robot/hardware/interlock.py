"""Whether the operator lets the robot move, and the mission's clock, which runs only then.

`TRANSITIONS` lists every change of state. An event that has no row changes nothing.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable
from enum import Enum, auto
from typing import Any

STATION_TIMEOUT = 1.0  # seconds; the base station publishes its state twenty times a second


class InterlockState(Enum):
    IDLE = auto()  # outside a mission, or paused
    RUNNING = auto()
    STOPPED = auto()  # by the emergency stop


class InterlockEvent(Enum):
    RUN = auto()  # the base station says that the mission is running
    WAIT = auto()  # it says that it is not
    STOP = auto()  # an emergency stop, from the base station or from anyone
    RELEASE = auto()  # a reset, or a new mission


TRANSITIONS = {
    (InterlockState.IDLE, InterlockEvent.RUN): InterlockState.RUNNING,
    (InterlockState.IDLE, InterlockEvent.STOP): InterlockState.STOPPED,
    (InterlockState.RUNNING, InterlockEvent.WAIT): InterlockState.IDLE,
    (InterlockState.RUNNING, InterlockEvent.STOP): InterlockState.STOPPED,
    (InterlockState.STOPPED, InterlockEvent.RELEASE): InterlockState.IDLE,
}


class Interlock:
    """Applies `TRANSITIONS`. With `needs_station`, a silent base station also holds the robot.

    The emergency stop latches here, as it may have come from anyone and not have reached the base
    station. Only a state of another `epoch` releases it. Mission time goes by `clock` if one is
    given, and else by the `now` of each call.
    """

    def __init__(self, *, needs_station: bool, clock: Callable[[], float] | None = None) -> None:
        self._clock = clock
        self.state = InterlockState.IDLE
        self._timeout = STATION_TIMEOUT if needs_station else math.inf
        self._epoch: Hashable = None
        self._heard_at = -math.inf
        self._elapsed = 0.0
        self._counted_to = 0.0

    @property
    def stopped(self) -> bool:
        return self.state is InterlockState.STOPPED

    def update(self, now: float, epoch: Hashable, *, running: bool, stopped: bool) -> None:
        """Apply the base station's latest state. `epoch` changes with each reset and mission."""
        # The first state of all may be one that was being repeated before the emergency stop.
        if epoch != self._epoch and not (self._epoch is None and running):
            self._apply(now, InterlockEvent.RELEASE)
        self._apply(
            now,
            InterlockEvent.STOP
            if stopped
            else InterlockEvent.RUN
            if running
            else InterlockEvent.WAIT,
        )
        self._epoch, self._heard_at = epoch, now

    def emergency_stop(self, now: float) -> None:
        self._apply(now, InterlockEvent.STOP)

    def new_mission(self) -> None:
        self._elapsed = 0.0

    def allows(self, now: float) -> bool:
        return self.state is InterlockState.RUNNING and not self.problem(now)

    def problem(self, now: float) -> str:
        """Return why the robot may not move, other than a pause or no mission, or ""."""
        if self.stopped:
            return "is held by the emergency stop"
        if self.state is InterlockState.RUNNING and now - self._heard_at > self._timeout:
            return "has lost the base station, and with it the relay"
        return ""

    def time(self, now: float) -> float:
        """Return for how long the robot has been allowed to move."""
        reading = self._clock() if self._clock else now
        if self.state is InterlockState.RUNNING:
            overdue = max(now - self._heard_at - self._timeout, 0.0)
            self._elapsed += max(reading - overdue - self._counted_to, 0.0)
        self._counted_to = reading
        return self._elapsed

    def _apply(self, now: float, event: InterlockEvent) -> None:
        self.time(now)
        self.state = TRANSITIONS.get((self.state, event), self.state)


def apply_mission_state(interlock: Interlock, message: Any) -> None:
    """Give `interlock` a `MissionState` that has just arrived."""
    interlock.update(
        time.monotonic(),
        (message.id, message.resets),
        running=message.state == message.RUNNING,
        stopped=message.state == message.STOPPED,
    )
