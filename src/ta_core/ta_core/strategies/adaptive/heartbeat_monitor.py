"""Notices when a robot has died on its target, so that a spare can replace it."""

from __future__ import annotations

import math

from ta_core.robot.brain import Brain
from ta_core.strategies.adaptive.gossip import Gossip
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, is_surely_in_range, lost_claim


class HeartbeatMonitor:
    """Call `check` at each step at rest. A robot that is wrongly reported overrules the report."""

    def __init__(self, brain: Brain, knowledge: Knowledge, gossip: Gossip) -> None:
        self._brain, self._knowledge, self._gossip = brain, knowledge, gossip
        self._timeout = (timing(brain.mission).broadcasts + 1.5) * gossip.heartbeat
        self._in_range_since: dict[int, float] = {}
        self._check_at = -math.inf

    def check(self) -> None:
        """Mark as lost each parked robot in range that has been silent for the timeout."""
        brain = self._brain
        if not brain.due(self._check_at):
            return
        self._check_at = brain.after(self._gossip.heartbeat)
        self._in_range_since = {
            robot: self._in_range_since.get(robot, brain.now)
            for robot, claim in self._knowledge.claims.items()
            if claim.state == ClaimState.PARKED
            and robot != brain.robot
            and is_surely_in_range(brain.position, (claim.x, claim.y), brain.mission)
        }
        for robot, since in self._in_range_since.items():
            if brain.now - max(since, self._gossip.heard_at(robot)) > self._timeout:
                self._knowledge.put(lost_claim(self._knowledge.claims[robot]))
