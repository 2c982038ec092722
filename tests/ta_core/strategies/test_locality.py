"""A robot acts only on what it sensed or received."""

import math

import numpy as np
import pytest

from ta_core import make_scenario
from ta_sim.fast import simulate

BY_RANGE = ["rendezvous", "hierarchical", "quad", "adaptive", "greedy", "cbaa"]


@pytest.mark.parametrize("strategy", [*BY_RANGE, "centralized"])
def test_no_delivery_exceeds_the_range(strategy):
    scenario = make_scenario(strategy=strategy, robots=15, r_comm=2.5, loss=0.1, delay=0.4, seed=2)
    run = simulate(scenario, trace=True)
    paths = run.trajectories
    gaps = [
        math.dist(paths.position(sender, t), paths.position(receiver, t))
        for t, sender, receiver in {message[:3] for message in run.messages}
    ]
    assert len(run.messages) == run.result.messages
    assert 2 < max(gaps) <= 2.5 + 1e-7


@pytest.mark.parametrize("strategy", BY_RANGE)
def test_moving_a_robot_that_is_out_of_range_changes_nothing_in_anothers_early_path(strategy):
    near = [(0.5, 0.5), (1.0, 0.2), (0.3, 2.2)]
    targets = [(5, 1), (2, 6), (4, 4), (8, 9)]
    keys = {"strategy": strategy, "arena": [0, 0, 10, 10], "targets": targets, "r_comm": 1.5}
    one, other = (
        simulate(make_scenario(**keys, robots=[*near, far], loss=0.2), trace=True)
        for far in ((9.5, 9.5), (9.0, 7.0))
    )
    heard = [m.t for run in (one, other) for m in run.messages if m.sender == 3]
    contact = min(heard, default=min(one.result.duration, other.result.duration))
    for robot in range(3):
        for t in np.linspace(0, contact, 20):
            position = one.trajectories.position(robot, t)
            assert position == pytest.approx(other.trajectories.position(robot, t), abs=1e-7)
    assert max(math.dist(one.trajectories.position(i, contact), near[i]) for i in range(3)) > 1


def test_the_mission_holds_no_position_that_a_robot_could_not_know():
    scenario = make_scenario(
        robots=[(1.25, 2.75)], targets=[(3.125, 4.625)], r_comm=1, r_sense=1, arena=[0, 0, 9, 9]
    )
    assert not any(
        number in repr(scenario.mission()) for number in ("1.25", "2.75", "3.125", "4.625")
    )
