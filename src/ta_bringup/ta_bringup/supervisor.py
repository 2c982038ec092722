"""Decides, as the processes of a launch exit, when the rest end and what launch's status is.

| State     | Event                                      | Next state | Effect                     |
|-----------|--------------------------------------------|------------|----------------------------|
| `RUNNING` | RViz or the page exits                     | `RUNNING`  |                            |
| `RUNNING` | a node exits, and RViz is open             | `VIEWING`  | all but the viewer end     |
| `RUNNING` | a node exits, and RViz is not open         | `ENDING`   | launch shuts down          |
| `VIEWING` | RViz exits                                 | `ENDING`   | launch shuts down          |
| any       | launch shuts down by itself, as on Ctrl-C  | `ENDING`   |                            |

A failure is raised when the last process has exited, so that it cuts no node's clean-up short.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import Any

from launch import Action, LaunchContext
from launch.actions import EmitEvent, LogInfo, Shutdown
from launch.events import matches_action
from launch.events.process import ShutdownProcess

from ta_bringup.plan import NodeSpec
from ta_coordinator.ending import death


class LaunchFailure(Exception):
    """Raised inside launch, as nothing else makes `ros2 launch` exit with 1."""


class LaunchState(Enum):
    RUNNING = auto()
    VIEWING = auto()  # the mission is over, and RViz shows its result
    ENDING = auto()


class Supervisor:
    """The handler of every process's start and exit. `plan_actions` describes the arguments."""

    def __init__(
        self, on_exit: Callable[[NodeSpec, int], None] | None, failure: Callable[[], str] | None
    ) -> None:
        self.specs: dict[Action, NodeSpec] = {}  # of every process but RViz
        self._on_first_exit, self._find_failure = on_exit, failure
        self._state = LaunchState.RUNNING
        self._running: set[Action] = set()
        self._failure = ""

    def on_start(self, event: Any, context: LaunchContext) -> None:
        self._running.add(event.action)

    def on_exit(self, event: Any, context: LaunchContext) -> list[Action]:
        self._running.discard(event.action)
        spec, rviz_open = self.specs.get(event.action), bool(self._running - self.specs.keys())
        actions: list[Action] = []
        if context.is_shutdown:
            self._state = LaunchState.ENDING
        elif self._state is LaunchState.RUNNING and spec and spec.is_needed:
            if self._on_first_exit:
                self._on_first_exit(spec, event.returncode)
            if not self._find_failure:
                self._failure = death(spec.name, event.returncode)
            if rviz_open:
                self._state, actions = LaunchState.VIEWING, self._end_all_but_the_viewer()
            else:
                self._state, actions = (
                    LaunchState.ENDING,
                    [Shutdown(reason=f"{spec.name} has ended")],
                )
        elif self._state is LaunchState.VIEWING and not rviz_open:
            self._state, actions = LaunchState.ENDING, [Shutdown(reason="RViz was closed")]
        if spec and spec.leads and self._find_failure:
            self._failure = self._find_failure()
        if self._failure and not self._running:
            raise LaunchFailure(self._failure)
        return actions

    def _end_all_but_the_viewer(self) -> list[Action]:
        return [
            *(
                EmitEvent(event=ShutdownProcess(process_matcher=matches_action(node)))
                for node, spec in self.specs.items()
                if node in self._running and spec.executable != "viewer"
            ),
            LogInfo(msg="the mission is over; close RViz or press Ctrl-C to end"),
        ]
