import math

import pytest

from ta_core.io import make_scenario
from ta_core.robot.brain import Role
from ta_core.world.faults import Faults
from ta_sim.fast import simulate

BOTH = pytest.mark.parametrize("strategy", ["greedy", "cbaa"])


@pytest.mark.parametrize("seed", range(5))
def test_cbaa_agrees_on_the_sequential_greedy_assignment(seed):
    """The paper's Theorem 1: on a connected network, the cheapest pair goes first, and so on."""
    scenario = make_scenario(robots=12, r_comm=6, tick=1e-4, strategy="cbaa", seed=seed)
    pairs = sorted(
        (math.dist(start, point), robot, target)
        for robot, start in enumerate(scenario.robots)
        for target, point in enumerate(scenario.targets)
    )
    expected = {}
    for _, robot, target in pairs:
        if robot not in expected and target not in expected.values():
            expected[robot] = target
    assert dict(enumerate(simulate(scenario).result.assignment)) == expected


def test_only_cbaa_hears_through_a_third_robot_of_a_rival_still_on_its_way():
    robots, targets = [(0, 0), (2, 0), (4, 0)], [(1, 9), (2, 0), (14, 0)]
    driven = {
        strategy: simulate(
            make_scenario(robots=robots, targets=targets, r_comm=2, strategy=strategy)
        ).trajectories.distances()[2]
        for strategy in ("greedy", "cbaa")
    }
    assert driven["cbaa"] == pytest.approx(10, abs=0.3)
    assert driven["greedy"] > 15


@BOTH
def test_a_robot_finds_a_target_taken_only_when_it_comes_within_range(strategy):
    keys = {"robots": [(0, 0), (5, 0)], "targets": [(5, 0), (-6, 0)], "r_comm": 1}
    run = simulate(make_scenario(**keys, strategy=strategy))
    assert run.result.assignment == (1, 0)
    assert 4 <= run.trajectories.path(0)[1][:, 0].max() <= 4.4


@BOTH
@pytest.mark.parametrize("targets", [6, 14])
def test_it_searches_for_unseen_targets_over_a_bad_radio(strategy, targets):
    keys = {"r_comm": 1.5, "r_sense": 1, "loss": 0.3, "delay": 0.3}
    run = simulate(make_scenario(robots=10, targets=targets, strategy=strategy, **keys))
    assert run.result.complete
    assert max(run.found_at.values()) > 0
    assert Role.EXPLORING in {event.role for event in run.events}


@BOTH
def test_a_late_robot_that_wakes_on_an_occupied_target_leaves_it(strategy):
    keys = {"robots": [(1, 1), (1, 1)], "targets": [(1, 1), (5, 5)], "r_comm": 1}
    run = simulate(make_scenario(**keys, strategy=strategy), faults=Faults(late_starts={1: 9}))
    assert run.result.assignment == (0, 1)


@BOTH
def test_a_dead_winner_ends_the_mission_with_its_target_named(strategy):
    keys = {"robots": [(1, 0), (0, 0)], "targets": [(5, 0)], "crashes": [{"robot": 0, "at": 2}]}
    result = simulate(make_scenario(**keys, r_comm=2, strategy=strategy)).result
    assert "stalled" in result.reason
    assert result.unserved == (0,)
