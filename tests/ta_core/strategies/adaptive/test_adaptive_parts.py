"""The parts of `adaptive`, and single robots fed with made-up packets."""

import math
import random

import numpy as np
import pytest

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_core.model.packets import Claim, Packet, Sighting, TargetAt, Word, defect
from ta_core.robot.brain import Role, Senses
from ta_core.strategies.adaptive import Adaptive, census, gossip
from ta_core.strategies.adaptive.facts import Facts
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.prices import prices
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.claims import ClaimState, lost_claim, new_claim


def mission(**keys):
    defaults = {"strategy": "adaptive", "arena": [0, 0, 10, 10], "speed": 1, "r_comm": 2}
    return make_scenario(**defaults | keys).mission()


def claim(robot, state=ClaimState.PARKED, target=None, last=None):
    spot = (robot % 10, robot // 10 % 10)
    return new_claim(robot, last, state, robot if target is None else target, (spot, spot), 0.0)


def after_census(mission, position):
    """Return a robot that has found itself alone, and the time."""
    robot = Adaptive(0, mission)
    for tick in range(20):
        robot.step(Senses(tick * mission.tick, position))
    return robot, 20 * mission.tick


def test_a_claim_can_change_without_end():
    fleet = mission(robots=4)
    knowledge, last, wraps = Knowledge(fleet), claim(1), 0
    for _ in range(2**18 + 10):
        new = claim(1, last=last)
        knowledge.merge_claims([new, last])
        assert knowledge.claims[1] is new
        if new.version < last.version:
            wraps += 1
            assert defect(Packet("rows", claims=(last, lost_claim(last), new)), fleet) is None
        last = new
    assert wraps == 1


def test_the_order_and_repeats_of_rows_do_not_matter():
    driving = claim(1, ClaimState.DRIVING)
    parked = claim(1, last=driving)
    rows = [
        driving,
        parked,
        lost_claim(parked),
        claim(1, last=parked),
        claim(2),
        lost_claim(claim(2)),
    ]
    digests = set()
    for seed in range(20):
        knowledge = Knowledge(mission(robots=3))
        knowledge.merge_claims(random.Random(seed).sample(rows * 2, 12))
        assert knowledge.claims == {1: rows[3], 2: rows[5]}
        assert (knowledge.parked[1], knowledge.parked.get(2, set())) == ({1}, set())
        digests.add(knowledge.digest)
    assert len(digests) == 1


def test_robots_that_number_the_targets_differently_have_one_digest():
    mine, yours = (Knowledge(mission(robots=3, r_sense=1)) for _ in range(2))
    mine.sense([TargetAt(0, 4.0, 4.0)])
    mine.merge_claims([claim(1, target=0)])
    assert mine.digest != yours.digest
    facts = mine.differences(yours.checksums())
    yours.merge_sightings(row._replace(target=2, x=4.03) for row in facts.sightings)
    yours.merge_claims(row._replace(target=2) for row in facts.claims)
    assert mine.digest == yours.digest


def test_one_difference_in_a_thousand_claims_costs_one_bucket():
    mine, yours = (Knowledge(mission(robots=1000)) for _ in range(2))
    rows = [claim(robot) for robot in range(1000)]
    mine.merge_claims(rows)
    yours.merge_claims(rows[:-1])
    sent = mine.differences(yours.checksums()).claims
    assert rows[-1] in sent and len(sent) < 25


@pytest.mark.parametrize("arena", [[0, 0, 10, 10], [-3, 2, 40, 2.1]])
def test_ground_counts_as_seen_only_within_r_sense(arena):
    rng = np.random.default_rng(0)
    for position in rng.uniform(arena[:2], arena[2:], (20, 2)):
        search = SearchGrid(mission(robots=1, r_sense=1, arena=arena))
        search.mark(search.visible_from(position))
        points = np.clip(position + rng.uniform(-1.3, 1.3, (200, 2)), arena[:2], arena[2:])
        seen = np.array([search.is_seen(point) for point in points])
        distances = np.hypot(*(points - position).T)
        assert distances[seen].max() <= 1
        assert distances[~seen].min() > 0.6


def test_a_sensor_too_short_to_search_with_is_refused():
    with pytest.raises(InputError, match=r"r_sense 0\.001 is too short"):
        mission(robots=2, r_sense=0.001)


def test_a_target_among_many_is_cheaper_than_a_lone_one():
    targets = np.array([[8, 5], [2, 5], [2, 5.5], [1.5, 5], [2, 4.5]])
    fleet = mission(robots=5)
    price = prices(fleet, known=np.array([[5.0, 5.0]]), targets=targets)
    assert price[0] > price[1:].max() + 0.5
    assert not prices(fleet, known=targets, targets=targets).any()


def test_a_robot_searches_again_when_all_the_ground_is_seen_but_no_target():
    """Found by `ta fuzz`: the ground got through, and the packet with the sighting never did."""
    fleet = mission(robots=2, r_sense=1)
    robot, now = after_census(fleet, (5.0, 5.0))
    everything = Facts(words=[Word(place, 2**31 - 1) for place in range(100)])
    robot.step(Senses(now, (5.0, 5.0), packets=everything.packets(Packet(gossip.ROWS, sender=1))))
    assert robot.intent.role is Role.EXPLORING


def test_a_late_starter_that_is_heard_along_with_the_plan_is_not_taken_for_a_child():
    """Found by `ta fuzz`, as a KeyError."""
    fleet, here = mission(robots=4), (1.0, 1.0)
    robot = Adaptive(1, fleet)
    robot.step(Senses(0, here, packets=[Packet(census.JOIN, sender=3, rank=3, group=-1)]))
    order = claim(1, ClaimState.DRIVING, target=2)._replace(x=9.0)
    plan = Packet(census.PLAN, sender=3, rank=3, group=-1, time=60.0, claims=(order,))
    late = Packet(census.JOIN, sender=0, rank=0, group=-1)
    sent = robot.step(Senses(fleet.tick, here, packets=[plan, late])).packets
    assert [(packet.kind, packet.receiver) for packet in sent] == [(census.OUT, 3)]
    assert robot.intent.goal == (9, 0)


def test_a_parked_robot_stays_when_its_pose_jitters_or_a_dead_robot_claims_its_target():
    fleet = mission(robots=3, targets=[[5, 5], [9, 9], [1, 9]], tolerance=0.05)
    robot, now = after_census(fleet, (5.0, 5.0))
    hearsay = Packet(gossip.HELLO, sender=1, claims=(claim(2, target=0),))
    robot.step(Senses(now, (5.06, 5.0), packets=[hearsay]))
    assert robot.intent.role is Role.ARRIVED
    robot.step(Senses(now + 1, (5.0, 5.0), packets=[hearsay._replace(sender=2)]))
    assert robot.intent.role is Role.DRIVING and robot.intent.goal != (5, 5)


@pytest.mark.parametrize("r_sense", [None, 2])
def test_sound_packets_with_senseless_contents_stop_no_robot(r_sense):
    fleet, rng = mission(robots=4, r_sense=r_sense), random.Random(0)

    def whole():
        return rng.choice([-(2**31), -1, 0, 0, 1, 2, 3, 5000, 2**30, 2**31 - 1])

    def real():
        return rng.choice([-6e99, -1.0, 0.0, 5.0, 7.0, 6e99])

    def packet():
        ids = rng.randrange(4), whole(), whole(), rng.randrange(-1, 4)
        return Packet(
            rng.choice(sorted(census.KINDS | gossip.KINDS)),
            sender=rng.randrange(1, 4),
            **{name: whole() for name in ("sequence", "stage", "group", "rank")},
            time=real(),
            claims=(Claim(*ids, real(), real(), real(), real(), real()),),
            sightings=(Sighting(whole(), rng.randrange(-1, 4), real(), real()),),
            words=(Word(whole(), whole()),),
        )

    for _ in range(60):
        robot = Adaptive(0, fleet)
        for tick in range(80):
            packets = [packet() for _ in range(rng.choice([0, 0, 3]))]
            actions = robot.step(Senses(tick * fleet.hop * 2, (4.0, 4.0), packets=packets))
            assert not math.isnan(actions.wake_at)
            assert actions.intent.goal is None or fleet.arena.inset(-1).contains(
                actions.intent.goal
            )
            for sent in actions.packets:
                assert defect(sent, fleet) is None
                assert all(abs(row.version) < 2**31 for row in sent.claims)
