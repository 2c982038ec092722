"""Fills the planner's caches before a mission. In one, a slow step would trip the watchdog."""

from __future__ import annotations

import math

import numpy as np

from ta_core.model.geometry import Pose
from ta_core.model.mission import Mission
from ta_core.robot.agent import Agent
from ta_core.strategies import load_strategy

MAX_STEPS = 200


def warm_up(mission: Mission, robot: int = 0) -> None:
    """On a map, step a robot that hears nobody, until it has a goal."""
    floor = mission.for_robot(robot).floor
    if not (mission.map and (place := floor.nearest_free(floor.box.centre))):
        return
    floor.distances(np.array([place]), mission.known_points)
    for each in {mission.for_robot(other).floor for other in range(mission.robot_count)}:
        each.distance(place, place)
    agent, now = Agent(robot, mission, load_strategy(mission.strategy)), 0.0
    for _ in range(MAX_STEPS):
        output = agent.step(now, Pose(*place))
        if output.intent.goal or math.isinf(output.wake_at):
            return
        now = max(now + mission.tick, output.wake_at)
