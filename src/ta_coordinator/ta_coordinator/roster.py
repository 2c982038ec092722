"""What the base station knows of each physical robot, from its telemetry."""

from __future__ import annotations

import math
import time

from ta_interfaces.msg import Telemetry

from ta_coordinator.status import Contact
from ta_coordinator.tracking import PositionFilter
from ta_core.model.geometry import Point
from ta_core.world.jobs import JobJudge

SILENT = 1.0  # seconds on the wall clock without telemetry, after which a robot is reported
LOST = 10.0  # and after which it is scored as crashed


class Roster:
    """The latest telemetry of each of `robots` robots, and where each is."""

    def __init__(self, robots: int, mission: int, pose_noise: float) -> None:
        self.robots = range(robots)
        self.telemetry: dict[int, Telemetry] = {}
        self.headings = [0.0] * robots
        self._mission = mission
        self._filters = [PositionFilter(pose_noise) for _ in self.robots]
        self._heard_at = [-math.inf] * robots

    def hear(self, message: Telemetry) -> None:
        self.telemetry[message.robot], self._heard_at[message.robot] = message, time.monotonic()

    def locate(self, robot: int, point: Point, heading: float) -> None:
        self._filters[robot].sample(point)
        self.headings[robot] = heading

    def position(self, robot: int) -> Point | None:
        return self._filters[robot].position

    def is_silent(self, robot: int) -> bool:
        return time.monotonic() - self._heard_at[robot] > SILENT

    def is_alive(self, robot: int) -> bool:
        return bool(self.position(robot)) and time.monotonic() - self._heard_at[robot] < LOST

    def problem(self, robot: int, peers: float = math.inf) -> str:
        """Return why a robot is not known to be fit to drive, or "". It need find only `peers`."""
        last = self.telemetry.get(robot)
        if last is None or self.is_silent(robot):
            return "is silent" if last else "has not been heard"
        if last.mission not in (0, self._mission):
            return "follows another base station"
        return "" if last.discovering and last.peers >= peers else str(last.problem)

    def contact(self, robot: int, is_absent: bool, judge: JobJudge | None) -> Contact:
        last = self.telemetry.get(robot, Telemetry())
        orders = last.orders if last.mission == self._mission else 0
        return Contact(
            time.monotonic() - self._heard_at[robot],
            "absent" if is_absent else "silent" if self.is_silent(robot) else "",
            self.problem(robot) or self.troubles().get(robot, ""),
            has_orders=not judge or orders == judge.orders[robot],
        )

    def troubles(self) -> dict[int, str]:
        """Return why each robot that has given up did so."""
        reports = self.telemetry.items()
        return {
            i: last.trouble for i, last in reports if last.trouble and last.mission == self._mission
        }
