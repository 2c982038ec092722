"""The base station's state machine: the operator's commands, and the states that they lead to.

`TRANSITIONS` lists every command's effect. Besides those, `set_readiness` moves between WAITING and
READY. Only `reset` leads out of an emergency stop, and never to a moving fleet. A command that is
in effect already succeeds, so that a caller on a bad link can repeat it.
"""

from __future__ import annotations

from enum import Enum, auto

from ta_interfaces.msg import MissionState

from ta_ros.operator_api import Answer, OperatorCommand


class ControlState(Enum):
    WAITING = auto()  # for the fleet to be ready
    READY = auto()  # for the operator's start
    STOPPED_BEFORE_START = auto()
    RUNNING = auto()
    PAUSED = auto()
    STOPPED = auto()


WAITING, READY, STOPPED_BEFORE_START, RUNNING, PAUSED, STOPPED = ControlState


_BEFORE_START = (WAITING, READY, STOPPED_BEFORE_START)
_AFTER_START = (RUNNING, PAUSED, STOPPED)

# Each row is a command, the states that accept it, the next state and the answer. `reset` is
# accepted in any state, as a robot may hold an emergency stop that the base station never heard.
TRANSITIONS = (
    (OperatorCommand.START, (READY, RUNNING), RUNNING, "running"),
    (OperatorCommand.PAUSE, (RUNNING, PAUSED), PAUSED, "paused"),
    (OperatorCommand.RESUME, (RUNNING, PAUSED), RUNNING, "running"),
    (OperatorCommand.ESTOP, _BEFORE_START, STOPPED_BEFORE_START, "stopped until reset"),
    (OperatorCommand.ESTOP, _AFTER_START, STOPPED, "stopped until reset"),
    (OperatorCommand.RESET, _BEFORE_START, WAITING, "released, and waiting for start"),
    (OperatorCommand.RESET, _AFTER_START, PAUSED, "released, and paused until resume"),
)


class Control:
    """Applies `TRANSITIONS`. It does no I/O."""

    def __init__(self) -> None:
        self.state = WAITING
        self.resets = 0
        self._start_problem = "no robot has been heard from"

    @property
    def started(self) -> bool:
        return self.state in _AFTER_START

    @property
    def mission_state(self) -> int:
        """The state as the field of `MissionState` has it."""
        state = STOPPED if self.state is STOPPED_BEFORE_START else self.state
        return int(getattr(MissionState, state.name))

    def set_readiness(self, problem: str) -> None:
        """Record why the mission cannot start now, or "" if it can."""
        self._start_problem = problem
        if self.state in (WAITING, READY):
            self.state = WAITING if problem else READY

    def execute(self, command: OperatorCommand) -> Answer:
        """Carry out `command`, or say why it is refused."""
        for trigger, sources, target, message in TRANSITIONS:
            if trigger is command and self.state in sources:
                self.state = target
                self.resets += command is OperatorCommand.RESET
                return Answer(True, message)
        return Answer(False, self._refusal(command))

    def _refusal(self, command: OperatorCommand) -> str:
        if self.mission_state == MissionState.STOPPED:
            return "the emergency stop is latched; release it with reset"
        if command is not OperatorCommand.START:
            return "the mission has not started"
        if self.state is PAUSED:
            return "the mission is paused; go on with resume"
        return f"not ready: {self._start_problem}"
