"""The robot node's end of the link to its watchdog. It goes by the wall clock."""

from __future__ import annotations

import math
import time

from rclpy.node import Node

from ta_core.model.geometry import Pose
from ta_robot.hardware.locating import ORIGIN
from ta_robot.hardware.outputs import pose_message
from ta_ros import topics

TIMEOUT = 1.0  # seconds
HOLD_TIMEOUT = 0.25  # seconds for which a watchdog's report of the emergency stop is valid


class WatchdogLink:
    def __init__(self, node: Node, frame: str) -> None:
        self._frame = frame
        self._heard_at = self._held_at = -math.inf
        self._heartbeat = topics.HEARTBEAT.publisher(node)
        topics.WATCHING.subscribe(node, self._on_watching)
        topics.HOLDING.subscribe(node, self._on_holding)

    @property
    def silent(self) -> bool:
        return time.monotonic() - self._heard_at > TIMEOUT

    @property
    def holds(self) -> bool:
        """Whether it holds the emergency stop, which this node may have hung and missed."""
        return time.monotonic() - self._held_at < HOLD_TIMEOUT

    def beat(self, pose: Pose | None, base_time: float) -> None:
        self._heartbeat.publish(
            pose_message(pose or ORIGIN, self._frame if pose else "", base_time)
        )

    def forget(self) -> None:
        """Take the watchdog for silent until it is heard again."""
        self._heard_at = -math.inf

    def _on_watching(self, _: object) -> None:
        self._heard_at = time.monotonic()

    def _on_holding(self, _: object) -> None:
        self._held_at = time.monotonic()
