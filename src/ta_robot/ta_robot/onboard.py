"""A physical robot: the robot node, on the wall clock, wired as a lab's config says."""

from __future__ import annotations

import math
import time

import numpy as np
from ta_interfaces.msg import MissionState

from ta_core.io.deployment import Deployment
from ta_core.matching import solve
from ta_core.model.geometry import Pose
from ta_core.model.mission import Mission
from ta_core.robot.agent import Agent
from ta_core.strategies import load_strategy
from ta_robot.hardware.driver import HardwareDriver
from ta_robot.hardware.interlock import STATION_TIMEOUT
from ta_robot.node import RobotNode
from ta_ros import process, topics
from ta_ros.arguments import deployment_from_arguments


class PhysicalRobot(RobotNode):
    """A robot node with a `HardwareDriver`, which follows one base station at a time."""

    mission_topic = topics.LIVE_MISSION

    def __init__(self, deployment: Deployment) -> None:
        self._heard_at = -math.inf
        mission = deployment.scenario.mission()
        _warm_up(mission)
        super().__init__(
            lambda node: HardwareDriver(node, deployment),
            mission=mission,
            radio=topics.RADIO_RX if deployment.wiring.radio == "relay" else topics.RADIO,
        )
        self.checksum ^= deployment.checksum

    def accepts(self, state: MissionState) -> bool:
        """Ignore a second base station until the first has been silent for its timeout."""
        now = time.monotonic()
        if state.id != self.state.id and now - self._heard_at < STATION_TIMEOUT:
            return False
        self._heard_at = now
        return True


def _warm_up(mission: Mission) -> None:
    """Do the slow work of a first step now. In a mission, the watchdog would take it for a hang."""
    solve([(0, 0), (1, 0)], [(0, 1), (1, 1)])
    if mission.map and (place := mission.floor.nearest_free(mission.floor.box.centre)):
        mission.floor.distances(np.array([place]), mission.known_points)
        Agent(0, mission, load_strategy(mission.strategy)).step(0.0, Pose(*place))


def main() -> None:
    process.run(lambda: [PhysicalRobot(deployment_from_arguments(__doc__))])


if __name__ == "__main__":
    main()
