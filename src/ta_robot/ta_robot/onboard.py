"""A physical robot: the robot node, on the wall clock, wired as a lab's config says."""

from __future__ import annotations

import math
import time

from ta_interfaces.msg import MissionState

from ta_core.io.deployment import Deployment
from ta_robot.hardware.driver import HardwareDriver
from ta_robot.hardware.interlock import STATION_TIMEOUT
from ta_robot.hardware.warm_up import warm_up
from ta_robot.node import RobotNode
from ta_ros import process, topics
from ta_ros.arguments import deployment_from_arguments


class PhysicalRobot(RobotNode):
    """A robot node with a `HardwareDriver`, which follows one base station at a time."""

    mission_topic = topics.LIVE_MISSION

    def __init__(self, deployment: Deployment) -> None:
        self._heard_at = -math.inf
        mission = deployment.scenario.mission()
        warm_up(mission)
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


def main() -> None:
    process.run(lambda: [PhysicalRobot(deployment_from_arguments(__doc__))])


if __name__ == "__main__":
    main()
