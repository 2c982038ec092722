"""A physical robot's charge: its battery's own reading, or failing that an estimate."""

from __future__ import annotations

import math

from sensor_msgs.msg import BatteryState

from ta_core.model.geometry import Point
from ta_ros.nodes import MissionNode
from ta_ros.topics import Topic

READING_TIMEOUT = 30.0  # seconds after which the base station's estimate is taken instead
_STEP = 0.2  # metres; a shorter move may be the noise of a pose


class BatteryInput:
    """Between two readings, it takes off what the robot has driven."""

    def __init__(self, node: MissionNode, topic: str | None) -> None:
        self._node = node
        self._level: float | None = None
        self._reading, self._read_at = 1.0, -math.inf
        self._place: Point | None = None
        self._is_in_percent = False
        if topic:
            Topic(topic, BatteryState, 1, reliable=False).subscribe(node, self._on_state)

    @property
    def reading(self) -> float | None:
        """The share that is left, if the battery has lately told."""
        return self._reading if self._node.now() < self._read_at + READING_TIMEOUT else None

    def estimate(self, level: float) -> None:
        """Take the base station's estimate, which is from the motion that robots report."""
        if self.reading is None:
            self._level = level

    def level(self, position: Point, full_range: float, initial: float) -> float:
        level = initial if self._level is None else self._level
        if (metres := math.dist(position, self._place or position)) > _STEP or not self._place:
            self._level, self._place = max(level - metres / full_range, 0.0), position
        return level

    def _on_state(self, state: BatteryState) -> None:
        """The standard says 0 to 1, but a TurtleBot 3 counts to 100."""
        share = state.percentage
        if math.isnan(share) and state.capacity > 0:
            share = state.charge / state.capacity
        if not 0 <= share < math.inf:
            return
        self._is_in_percent |= share > 1.5
        self._level = self._reading = min(share / (100 if self._is_in_percent else 1), 1.0)
        self._read_at = self._node.now()
