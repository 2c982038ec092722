"""One robot's whole software, without I/O: its strategy, and the steering under it.

Both engines and physical robots run this class and nothing else that decides.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ta_core.model.geometry import Pose
from ta_core.model.mission import Mission
from ta_core.model.packets import Packet, TargetAt
from ta_core.robot.avoidance import BEACON, Pilot
from ta_core.robot.brain import Brain, Intent, Senses
from ta_core.robot.steering import Command, steer_point


class StepOutput(NamedTuple):
    """What to do until the next step, which is due at `wake_at` or on any new input."""

    command: Command
    packets: Sequence[Packet]
    intent: Intent
    wake_at: float


class Agent:
    """Call `step` with packets that have no `defect`, and with targets as they are first sensed."""

    def __init__(self, robot: int, mission: Mission, strategy: type[Brain]) -> None:
        self.robot = robot
        self.mission = mission
        self.brain = strategy(robot, mission)
        self._pilot = None if mission.ideal else Pilot(robot, mission)

    def step(
        self,
        now: float,
        pose: Pose,
        targets: Sequence[TargetAt] = (),
        packets: Sequence[Packet] = (),
    ) -> StepOutput:
        position, pilot = (pose.x, pose.y), self._pilot
        if pilot is None:
            intent, sent, wake_at = self.brain.step(Senses(now, position, targets, packets))
            command, holds = steer_point(pose, intent.goal, self.mission)
        else:
            beacons = [packet for packet in packets if packet.kind == BEACON]
            others = [packet for packet in packets if packet.kind != BEACON]
            senses = Senses(now, position, targets, others, pilot.reached)
            intent, sent, wake_at = self.brain.step(senses)
            command, beacons, holds = pilot.step(now, pose, intent.goal, intent.hold, beacons)
            sent = [*sent, *beacons]
        signed = [packet._replace(sender=self.robot, mission=self.mission.id) for packet in sent]
        return StepOutput(command, signed, intent, min(wake_at, now + holds))
