"""Calls the user's `ServeStop` server for a stop that has an `action`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from ta_interfaces.action import ServeStop
from ta_interfaces.msg import HeldJob

from ta_ros.nodes import MissionNode

TRIES = 3
RETRY = 2.0  # seconds after a failure


class StopActions:
    """Call `step` at each step, and `cancel` whenever the robot must not move.

    An action that has succeeded is not called again, even if its stop has to begin again.
    """

    def __init__(self, node: MissionNode, name: str, timeout: float) -> None:
        self.succeeded: tuple[int, int] | None = None  # the job's serial number, and the stop
        self.given_up = ""  # why the present stop cannot be served
        self.trouble = ""  # the last stop that was given up, until an action has succeeded
        self._node, self._name, self._timeout = node, name, timeout
        self._client = ActionClient(node, ServeStop, name)
        self._stop: tuple[int, int] | None = None
        self._call = 0  # counts the calls, so that the answers to an earlier one are ignored
        self._handle: Any = None
        self._title, self._failures = "", 0
        self._call_at, self._deadline = -math.inf, math.inf

    def reset(self) -> None:
        self.cancel()
        self.succeeded, self._stop, self.given_up, self.trouble = None, None, "", ""

    def step(self, begun: HeldJob | None) -> None:
        """Take the job whose stop the robot is serving, if any."""
        action = begun.job.stops[begun.stop].action if begun else ""
        stop = (begun.job.serial, begun.stop) if begun and action else None
        if stop != self._stop:
            self.cancel()
            self._stop, self._failures, self.given_up = stop, 0, ""
        if not (begun and stop) or stop == self.succeeded or self.given_up:
            return
        if (now := self._node.now()) > self._deadline:
            self.cancel()
            self._fail(f"it took over {self._timeout:g} s")
        elif now >= self._call_at:
            self._send(begun, now)

    def cancel(self) -> None:
        """Cancel a running goal. It is sent again at the next `step`."""
        if self._handle:
            self._handle.cancel_goal_async()
        self._call, self._handle = self._call + 1, None
        self._call_at, self._deadline = -math.inf, math.inf

    def _send(self, begun: HeldJob, now: float) -> None:
        job, stop = begun.job, begun.job.stops[begun.stop]
        self._title = f"the action {stop.action!r} at stop {begun.stop} of job {job.id}"
        if not self._client.server_is_ready():
            self._fail(f"nothing serves {self._name}")
            return
        goal = ServeStop.Goal(action=stop.action, job=job.id, job_name=job.name, stop=begun.stop)
        goal.x, goal.y, goal.load = stop.x, stop.y, stop.load
        self._call_at, self._deadline = math.inf, now + self._timeout
        self._client.send_goal_async(goal).add_done_callback(partial(self._on_answer, self._call))

    def _on_answer(self, call: int, future: Any) -> None:
        handle = future.result()
        if call != self._call:
            if handle.accepted:
                handle.cancel_goal_async()
        elif handle.accepted:
            self._handle = handle
            handle.get_result_async().add_done_callback(partial(self._on_result, call))
        else:
            self._fail("it was rejected")

    def _on_result(self, call: int, future: Any) -> None:
        if call != self._call:
            return
        answer, self._handle, self._deadline = future.result(), None, math.inf
        if answer.status == GoalStatus.STATUS_SUCCEEDED:
            self.succeeded, self.trouble = self._stop, ""
        else:
            self._fail(answer.result.message or "it was aborted")

    def _fail(self, cause: str) -> None:
        self._failures += 1
        self._call_at, self._deadline = self._node.now() + RETRY, math.inf
        self._node.get_logger().warning(f"{self._title} has failed: {cause}")
        if self._failures >= TRIES:
            self.given_up = self.trouble = f"gave up {self._title} after {TRIES} tries: {cause}"
