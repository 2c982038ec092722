"""Notices when a robot has died on its target, so that a spare can replace it."""

from __future__ import annotations

import math

from ta_core.robot.brain import Brain
from ta_core.strategies.adaptive.facts import State, lost_claim
from ta_core.strategies.adaptive.gossip import Gossip
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing


class HeartbeatMonitor:
    """Call `keep` at each step at rest. A false report costs little: its subject overrules it."""

    def __init__(self, brain: Brain, knowledge: Knowledge, gossip: Gossip) -> None:
        self._brain, self._knowledge, self._gossip = brain, knowledge, gossip
        mission = brain.mission
        wobble = mission.tolerance + 4 * mission.radius  # a parked body steps aside for others
        self._reach = max(mission.r_comm - wobble, mission.r_comm / 2)
        self._silence = (timing(mission).repeats + 1.5) * gossip.heartbeat
        self._near_since: dict[int, float] = {}
        self._look_at = -math.inf

    def keep(self) -> None:
        """Report the parked robots that should be in range but have long been silent."""
        brain = self._brain
        if not brain.due(self._look_at):
            return
        self._look_at = brain.after(self._gossip.heartbeat)
        self._near_since = {
            robot: self._near_since.get(robot, brain.now)
            for robot, claim in self._knowledge.claims.items()
            if claim.state == State.PARKED
            and robot != brain.robot
            and math.dist(brain.position, (claim.x, claim.y)) < self._reach
        }
        for robot, since in self._near_since.items():
            if brain.now - max(since, self._gossip.heard_at(robot)) > self._silence:
                self._knowledge.put(lost_claim(self._knowledge.claims[robot]))
