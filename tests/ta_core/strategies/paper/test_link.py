"""Two links, wired together in memory."""

import gc
import random
import tracemalloc

from ta_core import Brain, Order, Packet, RobotAt, Senses, make_scenario
from ta_core.model.packets import MAX_ROWS
from ta_core.strategies.paper.link import Link, retry_timeout

MISSION = make_scenario(robots=2, r_comm=1, loss=0.5).mission()
LONG = Packet(
    "report",
    1,
    robots=tuple(RobotAt(0, i, 0) for i in range(600)),
    orders=(Order(0, 1, 2, 3),),
)


class Talker(Brain):
    def __init__(self, robot, message=None):
        super().__init__(robot, MISSION)
        self.link, self.message, self.transfer, self.heard = Link(self), message, None, []

    def think(self, senses):
        self.heard += self.link.receive(senses.packets)
        if self.message and not self.transfer:
            self.transfer = self.link.post(self.message)


def talk(talkers, channel):
    """Run until the first talker's transfer is settled, and return the time."""
    inboxes, tick = [[], []], 0
    while not talkers[0].transfer or talkers[0].transfer.pending:
        senses = [Senses(tick * MISSION.tick, (0, 0), (), inbox) for inbox in inboxes]
        sent = [talker.step(now).packets for talker, now in zip(talkers, senses, strict=True)]
        assert all(len(p.robots) + len(p.orders) <= MAX_ROWS for p in sent[0])
        inboxes, tick = [channel(sent[1]), channel(sent[0])], tick + 1
    return tick * MISSION.tick


def test_a_long_message_arrives_whole_and_once_through_loss_reordering_and_duplicates():
    for seed in range(20):
        rng = random.Random(seed)
        sender, receiver = talkers = Talker(0, LONG), Talker(1)
        talk(talkers, lambda sent, rng=rng: rng.choices(sent, k=rng.randint(0, len(sent))))
        assert not sender.transfer.failed
        assert [(m.robots, m.orders) for m in receiver.heard] == [(LONG.robots, LONG.orders)]


def test_the_sender_gives_up_on_silence():
    talkers = Talker(0, LONG), Talker(1)
    waited = talk(talkers, lambda packets: [])
    assert talkers[0].transfer.failed
    assert retry_timeout(MISSION) <= waited <= retry_timeout(MISSION) + 2 * MISSION.tick


def test_a_link_forgets_old_messages_but_not_a_recent_one():
    receiver = Talker(1)

    def deliver(sequence):
        receiver.step(Senses(0, (0, 0), (), [Packet("report", 1, sequence=sequence)]))
        return receiver.heard.pop() if receiver.heard else None

    tracemalloc.start()
    assert all(deliver(sequence) for sequence in range(1, 10_001))
    gc.collect()  # empties the interpreter's free lists, which would count as held
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 100_000
    assert deliver(9_990) is None
