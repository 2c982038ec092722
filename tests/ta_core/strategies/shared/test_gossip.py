"""Tables converge over random graphs, whatever the radio does to the updates."""

from collections import Counter

import pytest

from ta_core import TargetAt, make_scenario
from ta_core.model.messages import Hello, Update
from ta_core.robot.brain import Brain
from ta_core.strategies.shared import gossip, marks
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import next_multiple, timing

JOBS = 30
BAD_RADIO = {"loss": 0.3, "delay": 0.3}


class Gossiper(Brain):
    """Gossips, and names its digest in a hello every second."""

    sends_messages = True

    def __init__(self, robot, mission):
        super().__init__(robot, mission)
        self.table = table = JobTable(mission)
        self.gossip = gossip.Gossip(table, FloorSearch(mission, table), timing(mission), self.tell)
        self.hello_at = 1.0

    def think(self, senses):
        for message, _, sender, _ in senses.messages:
            if isinstance(message, Hello):
                self.gossip.note_digest(self.now, sender, message.digest)
            else:
                self.gossip.hear(self.now, sender, message)
        self.gossip.speak(self.now, self.due)
        if self.due(self.hello_at):
            self.tell(Hello(0.0, 0.0, 0.0, self.gossip.digest, 0, 0, False, ()))
            self.due(hello_at := next_multiple(self.now, 1.0))
            self.hello_at = hello_at


def mission(**keys):
    usual = {"robots": 8, "targets": JOBS, "arena": [0, 0, 10, 10], "r_comm": 2, "speed": 1}
    return make_scenario(**usual | keys, tick=0.1, strategy="adaptive").mission()


def held(brain):
    return dict(zip(*(column.tolist() for column in brain.table.open_jobs()), strict=True))


def make_news(net):
    """Change random robots' tables while they talk. Return what all should then hold."""
    newest = dict.fromkeys(range(len(net.mission.known_targets)), 0)
    gone, random = set(), net.random
    for _ in range(20):
        brain = random.choice(net.brains)
        table = brain.table
        for job in random.sample(sorted(set(range(JOBS)) - gone), 6):
            table.sense([TargetAt(job, job / 3, 1.0)], [], JOBS)
            table.set_mark(job, random.choice([marks.claimed, marks.taken])(table.mark(job)))
            newest[job] = max(newest.get(job, 0), table.mark(job))
        if not net.mission.known_targets and random.random() < 0.3:
            table.sense([], [job], JOBS)
            gone.add(job)
        net.wake(brain.robot)
        net.run(random.randrange(4))
    return {job: mark for job, mark in newest.items() if job not in gone}


@pytest.mark.parametrize("r_sense", [None, 1], ids=["unlimited", "limited"])
@pytest.mark.parametrize("radio", [{}, BAD_RADIO], ids=["clear", "lossy"])
@pytest.mark.parametrize("in_parts", [False, True], ids=["whole", "in parts"])
def test_tables_converge_and_then_only_hellos_are_sent(
    network, monkeypatch, r_sense, radio, in_parts
):
    if in_parts:
        monkeypatch.setattr(gossip, "_PAGE", 8)
    for seed in range(2):
        net = network(Gossiper, mission(r_sense=r_sense, **radio), seed)
        expected = make_news(net)
        net.run(250)
        assert [held(brain) for brain in net.brains] == [expected] * 8
        updates = [each.payload for each in net.sent if isinstance(each.payload, Update)]
        assert any(update.parts > 1 for update in updates) == in_parts
        net.sent.clear()
        net.run(50)
        assert {each.kind for each in net.sent} == {"hello"}
        assert not any(brain.gossip.is_catching_up for brain in net.brains)


def test_a_robot_that_was_away_or_has_forgotten_everything_catches_up(network):
    for seed in range(2):
        net = network(Gossiper, mission(**BAD_RADIO), seed)
        net.dead = {0}
        expected = make_news(net)
        net.run(50)
        net.dead = set()
        net.run(300)
        assert [held(brain) for brain in net.brains] == [expected] * 8
        net.brains[1] = Gossiper(1, net.mission)
        net.run(200)
        assert held(net.brains[1]) == expected


def test_one_change_in_a_thousand_jobs_costs_each_robot_one_row(network):
    net = network(Gossiper, mission(targets=1000), seed=0)
    table = net.brains[0].table
    for jobs in range(1000), [7]:
        net.sent.clear()
        for job in jobs:
            table.set_mark(job, marks.claimed(table.mark(job)))
        net.wake(0)
        net.run(100)
    news = [each for each in net.sent if each.kind != "hello"]
    assert Counter(each.sender for each in news) == Counter(range(8))
    assert all(each.payload.jobs.tolist() == [7] for each in news)
