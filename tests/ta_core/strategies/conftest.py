"""A radio over any graph, for trying one layer of a protocol without a mission around it."""

from collections import defaultdict
from random import Random

import pytest

from ta_core.model.envelope import defect
from ta_core.model.packets import EVERYONE
from ta_core.robot.brain import Senses


class Network:
    """Brains on a random connected graph, over links that lose, delay and repeat messages.

    As in an engine, a brain takes a step only when it asked to or has a message.
    """

    def __init__(self, brain, mission, seed):
        self.mission, self.random = mission, Random(seed)
        robots = range(mission.robot_count)
        self.brains = [brain(robot, mission) for robot in robots]
        self.links = {robot: set() for robot in robots}
        self.dead, self.sent, self.tick = set(), [], 0
        self._inboxes, self._wake_at = defaultdict(list), dict.fromkeys(robots, 0.0)
        order, reach = self.random.sample(robots, len(robots)), self.random.choice([1, 3, 99])
        for index, robot in enumerate(order[1:], 1):  # from a chain to a bush
            self._link(robot, self.random.choice(order[:index][-reach:]))
        for _ in range(self.random.choice([0, 2, len(robots)]) * (len(robots) > 1)):
            self._link(*self.random.sample(robots, 2))

    def _link(self, one, other):
        self.links[one].add(other)
        self.links[other].add(one)

    def wake(self, robot):
        self._wake_at[robot] = 0.0

    def run(self, ticks, until=lambda: False):
        """Return whether `until` came true within so many ticks."""
        for _ in range(ticks):
            now = self.tick * self.mission.tick
            for robot, brain in enumerate(self.brains):
                inbox = self._inboxes.pop((self.tick, robot), [])
                if robot not in self.dead and (inbox or self._wake_at[robot] <= now + 1e-9):
                    self.random.shuffle(inbox)
                    actions = brain.step(Senses(now, (0.0, 0.0), messages=inbox))
                    self._wake_at[robot] = actions.wake_at
                    for envelope in actions.packets:
                        self._transmit(envelope._replace(sender=robot, mission=self.mission.id))
            self.tick += 1
            if until():
                return True
        return False

    def _transmit(self, envelope):
        mission, random = self.mission, self.random
        assert defect(envelope, mission) is None
        self.sent.append(envelope)
        for robot in sorted(self.links[envelope.sender]):
            if envelope.receiver in (robot, EVERYONE) and random.random() >= mission.loss:
                for _ in range(2 if mission.loss and random.random() < 0.2 else 1):
                    arrival = self.tick + random.randint(1, round(mission.hop / mission.tick))
                    self._inboxes[arrival, robot].append(envelope)


@pytest.fixture
def network():
    return Network
