"""Takes a robot with no body to its goal, along the shortest path."""

from __future__ import annotations

import math

from ta_core.model.geometry import Point, Pose
from ta_core.model.mission import Settings
from ta_core.robot.brain import Hold
from ta_core.robot.steering import Command, steer_point


class PathFollower:
    """For a map. It stands still if an `EXACT` goal is out of reach, and gets near any other."""

    def __init__(self, settings: Settings, precision: float) -> None:
        self._settings, self._precision = settings, precision
        self._goal: tuple[Point | None, Hold] = None, Hold.NEAR
        self._waypoints: list[Point] = []  # the last comes first

    def reached(self, position: Point) -> bool:
        """Return whether the robot is at the end of its path."""
        waypoints = self._waypoints
        return len(waypoints) == 1 and math.dist(position, waypoints[0]) <= self._precision

    def step(self, pose: Pose, goal: Point | None, hold: Hold) -> tuple[Command, float]:
        """Return the command, and for how long it holds."""
        position, floor = (pose.x, pose.y), self._settings.floor
        if (goal, hold) != self._goal:
            self._goal = goal, hold
            path = goal and floor.path(position, goal)
            if goal and not path and hold is not Hold.EXACT:
                path = floor.path(position, floor.nearest_free(goal, position) or position)
            self._waypoints = list(reversed(path or ()))
        waypoints = self._waypoints
        while len(waypoints) > 1 and math.dist(position, waypoints[-1]) <= self._precision:
            waypoints.pop()
        waypoint = waypoints[-1] if waypoints else None
        return steer_point(pose, waypoint, self._settings, self._precision)
