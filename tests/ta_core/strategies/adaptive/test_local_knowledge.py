"""A large fleet's knowledge, tried on small fleets with a short horizon."""

import random

import pytest

from ta_core.io import make_scenario
from ta_core.model.packets import Packet, Word
from ta_core.strategies.adaptive import local_knowledge
from ta_core.strategies.adaptive.local_knowledge import LocalKnowledge
from ta_core.strategies.adaptive.taken_targets import TakenTargets, planned_words
from ta_core.strategies.claims import ClaimState, lost_claim, new_claim
from ta_sim.fast import Engine, simulate
from ta_tools.fuzz import make_case, run_case


@pytest.fixture(autouse=True)
def small_fleets_are_local(monkeypatch):
    monkeypatch.setattr(local_knowledge, "_MAX_SHARING_FLEET", 0)
    monkeypatch.setattr(local_knowledge, "_NEAR_ROBOTS", 3)


def scenario(**keys):
    return make_scenario(**{"strategy": "adaptive", "robots": 100, "r_comm": 1, **keys})


def claim(robot, state, target, way, last=None):
    return new_claim(robot, last, state, target, way, 0.0)


def test_bitmaps_merge_in_any_order():
    mission = scenario().mission()
    first = TakenTargets(mission)
    rows = [Word(*row) for row in planned_words(mission, [5, 70]).items()]
    for target in [3, 40, 99, 40, 3, 3]:
        rows.append(first.change(target))
        first.merge(rows[-1:])
    for seed in range(5):
        other = TakenTargets(mission)
        other.merge([*random.Random(seed).sample(rows, len(rows)), Word(-1, 1), Word(2**30, 1)])
        assert (
            other.mask().nonzero()[0].tolist() == [t for t in range(100) if t in other] == [3, 99]
        )
        assert other.planned().nonzero()[0].tolist() == [5, 70]


def test_news_of_targets_that_lie_together_takes_few_words():
    mission = scenario(robots=3000).mission()
    corner = (mission.known_points < 2).all(axis=1).nonzero()[0]
    assert len(corner) > 100
    assert len(planned_words(mission, corner.tolist())) <= 9  # by id, they would be in about 70


def test_only_claims_that_pass_nearby_are_kept_and_they_leave_the_digest_alone():
    knowledge = LocalKnowledge(0, scenario().mission(), (5, 5))
    passing = claim(1, ClaimState.DRIVING, 1, ((0, 5.5), (10, 5.5)))
    knowledge.merge_claims([passing, claim(2, ClaimState.DRIVING, 2, ((0, 9), (10, 9)))])
    assert knowledge.claims == {1: passing}
    assert knowledge.digest == 0


def test_a_silent_robots_target_is_freed_and_a_live_one_overrules_that():
    mission, way = scenario().mission(), ((5, 5), (5, 5))
    owner, neighbour = (LocalKnowledge(robot, mission, (5, 5)) for robot in range(2))
    owner.put(parked := claim(0, ClaimState.PARKED, 7, way))
    neighbour.merge(owner.take_news(always=0))
    assert 7 in neighbour.taken
    neighbour.put(lost_claim(parked))
    assert 7 not in neighbour.taken
    owner.merge_words(neighbour.take_news(always=0).words)
    neighbour.merge_words(owner.take_news(always=0).words)
    assert 7 in neighbour.taken
    assert owner.digest == neighbour.digest


def test_a_restarted_robot_is_told_of_its_earlier_claim():
    knowledge, way = LocalKnowledge(0, scenario().mission(), (5, 5)), ((5, 5), (5, 5))
    first = claim(1, ClaimState.IDLE, -1, way)
    knowledge.put(second := claim(1, ClaimState.DRIVING, 3, way, first))
    assert knowledge.missed_by(Packet("hello", sender=1, claims=(first,)), False) == [second]
    assert knowledge.missed_by(Packet("hello", sender=1, claims=(second,)), False) == []
    assert knowledge.missed_by(Packet("hello", sender=2), True) == [second]


def test_a_robot_holds_the_claims_of_a_small_part_of_the_fleet():
    engine = Engine(scenario(robots=150, r_comm=1.05))
    assert engine.run(None).result.complete
    held = sorted(len(agent.brain.handover().claims) for agent in engine.agents.values())
    assert held[len(held) // 2] < 50


def test_a_target_that_is_wrongly_marked_as_taken_is_still_served(monkeypatch):
    start = LocalKnowledge.__init__

    def with_a_wrong_bit(self, *arguments):
        start(self, *arguments)
        self.merge_words([self.taken.change(2)])

    monkeypatch.setattr(LocalKnowledge, "__init__", with_a_wrong_bit)
    keys = {"robots": [[0, 0], [0.5, 0], [9, 9]], "targets": [[0, 1], [1, 1], [5, 5]]}
    assert simulate(scenario(**keys)).result.complete


def test_the_fuzz_invariants_hold():
    cases = [make_case(seed, strategy="adaptive") for seed in range(40)]
    local = [case for case in cases if local_knowledge.is_local(case.scenario.mission())]
    assert len(local) > 20
    assert [violation for case in local for violation in run_case(case).violations] == []
