"""The operator's commands, and the states that they lead to.

    WAITING <-> READY --start--> RUNNING <--pause, resume--> PAUSED

`estop` leads from anywhere to STOPPED. Only `reset` leads out, and never to a moving fleet.
A command that is in effect already succeeds, so that a caller on a bad link can repeat it.
"""

from __future__ import annotations

from typing import NamedTuple

from ta_interfaces.msg import MissionState as State

COMMANDS = ("start", "pause", "resume", "estop", "reset")
_LATCHED = "the emergency stop is latched; release it with reset"


class Answer(NamedTuple):
    success: bool
    message: str


class Control:
    def __init__(self) -> None:
        self.state: int = State.WAITING
        self.started = False
        self.resets = 0
        self._start_problem = "no robot has been heard from"

    def readiness(self, problem: str) -> None:
        """Take why the mission cannot start now, or ""."""
        self._start_problem = problem
        if self.state in (State.WAITING, State.READY):
            self.state = State.WAITING if problem else State.READY

    def start(self) -> Answer:
        if self.state == State.STOPPED:
            return Answer(False, _LATCHED)
        if self.state == State.WAITING:
            return Answer(False, f"not ready: {self._start_problem}")
        if self.state == State.PAUSED:
            return Answer(False, "the mission is paused; go on with resume")
        self.started = True
        return self._enter(State.RUNNING, "running")

    def pause(self) -> Answer:
        return self._refusal() or self._enter(State.PAUSED, "paused")

    def resume(self) -> Answer:
        return self._refusal() or self._enter(State.RUNNING, "running")

    def estop(self) -> Answer:
        return self._enter(State.STOPPED, "stopped until reset")

    def reset(self) -> Answer:
        """Do so in any state: a robot may hold an emergency stop that never came this way."""
        self.resets += 1
        if self.started:
            return self._enter(State.PAUSED, "released, and paused until resume")
        return self._enter(State.WAITING, "released, and waiting for start")

    def _refusal(self) -> Answer | None:
        if self.state == State.STOPPED:
            return Answer(False, _LATCHED)
        return None if self.started else Answer(False, "the mission has not started")

    def _enter(self, state: int, message: str) -> Answer:
        self.state = state
        return Answer(True, message)
