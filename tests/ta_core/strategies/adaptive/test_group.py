"""Rounds on random connected graphs, with a plan that only names each robot."""

import pytest

from ta_core import TargetAt, make_scenario
from ta_core.model.messages import Member, Orders, Route
from ta_core.robot.brain import Brain
from ta_core.strategies.adaptive.group import Group, Phase
from ta_core.strategies.shared.gossip import Gossip
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

ROBOTS, HOPS = 12, 3
RADIOS = pytest.mark.parametrize("radio", [{}, {"loss": 0.3, "delay": 0.2}], ids=["clear", "lossy"])


def route_of(robot):
    return Route(-1.0, robot, (TargetAt(robot, 1.0, 1.0),))


class Participant(Brain):
    sends_messages = True

    def __init__(self, robot, mission):
        super().__init__(robot, mission)
        table, self.timing = JobTable(mission), timing(mission)
        gossip = Gossip(table, FloorSearch(mission, table), self.timing, self.tell)
        self.group = Group(robot, self.timing, gossip, self.tell)
        self.calls, self.hops_after = False, lambda sender, call: HOPS
        self.led, self.routes = [], []  # the robots of each plan that it made; its own orders

    def think(self, senses):
        now, part, repeats = self.now, self.group, self.timing.broadcasts
        if orders := part.hear(now, senses.messages, self.hops_after, repeats):
            self.follow(orders)
        if self.calls and part.phase is Phase.OUT:
            part.call(now, HOPS, repeats)
        self.calls = False
        part.advance(now, self.position, self.due, self.report)
        if part.phase is Phase.PLANNING:
            self.led.append(sorted(member.robot for member in part.members))
            routes = tuple(map(route_of, self.led[-1]))
            self.follow(Orders(0.0, 0.0, part.leader, part.number, 0, 1, routes))
            part.advance(now, self.position, self.due, self.report)

    def report(self):
        return Member(0.0, 0.0, 0.0, self.robot, (), ())

    def follow(self, orders):
        self.group.distribute(self.now, orders)
        self.routes += [route for route in orders.routes if route.robot == self.robot]


def mission(robots=ROBOTS, **radio):
    return make_scenario(robots=robots, r_comm=1, tick=0.1, strategy="adaptive", **radio).mission()


def call(net, robots):
    for robot in robots:
        net.brains[robot].calls = True
        net.wake(robot)


def live(net):
    return [brain for brain in net.brains if brain.robot not in net.dead]


def finish(net):
    """Run until every round has ended, and see that it stays so, in silence."""
    assert net.run(3000, lambda: all(brain.group.phase is Phase.OUT for brain in live(net)))
    net.run(10)
    count = len(net.sent)
    net.run(30)
    assert len(net.sent) == count


@RADIOS
@pytest.mark.parametrize("in_parts", [False, True], ids=["whole", "in parts"])
def test_one_leader_gets_every_report_and_each_robot_its_own_route(
    network, monkeypatch, radio, in_parts
):
    if in_parts:
        monkeypatch.setattr("ta_core.strategies.shared.parts._PAGE", 4)
    for seed in range(6):
        size = [1, 2, ROBOTS][min(seed, 2)]
        net = network(Participant, mission(size, **radio), seed)
        for _ in range(2):  # the second round owes nothing to the first
            callers = net.random.sample(range(size), min(net.random.choice([1, 3, size]), size))
            call(net, callers)
            finish(net)
            assert {b.robot: b.led for b in net.brains if b.led} == {max(callers): [[*range(size)]]}
            for brain in net.brains:
                assert brain.routes == [route_of(brain.robot)]
                brain.led, brain.routes = [], []


@RADIOS
def test_every_live_robots_round_ends_when_one_dies_at_any_stage(network, radio):
    stages = set()
    for seed in range(12):
        net, stage = network(Participant, mission(**radio), seed), Phase(seed % 4)
        stage = Phase.DISTRIBUTING if stage is Phase.PLANNING else stage
        victim = net.brains[ROBOTS - 1 if seed % 3 == 0 else net.random.randrange(ROBOTS)]
        call(net, range(ROBOTS))
        if net.run(300, lambda: victim.group.phase is stage):  # noqa: B023
            stages.add(stage)
        net.run(net.random.randrange(3))
        net.dead = {victim.robot}
        finish(net)
        for brain in live(net):
            assert set(brain.routes) == {route_of(brain.robot)}, seed
    assert len(stages) == 4


@RADIOS
def test_every_round_ends_when_a_robot_restarts_or_calls_come_at_any_time(network, radio):
    for seed in range(6):
        net = network(Participant, mission(**radio), seed)
        for robot in net.random.sample(range(ROBOTS), 5):
            call(net, [robot])
            net.run(net.random.randrange(1, 15))
        robot = net.random.randrange(ROBOTS)
        net.brains[robot] = Participant(robot, net.mission)
        call(net, [robot])
        finish(net)
        for brain in net.brains:
            assert set(brain.routes) == {route_of(brain.robot)}, seed


def test_a_round_spreads_no_further_than_its_hops(network):
    for seed in range(10):
        net, near = network(Participant, mission(), seed), {0}
        for brain in net.brains:
            brain.hops_after = lambda sender, call: call.hops - 1
        for _ in range(HOPS):
            near = near.union(*(net.links[robot] for robot in near))
        call(net, [0])
        finish(net)
        assert net.brains[0].led == [sorted(near)]
        assert {brain.robot for brain in net.brains if brain.routes} == near
