import math

import numpy as np
import pytest

from ta_core import Role, make_scenario
from ta_core.world.faults import Faults, Partition
from ta_sim.fast import simulate

UNIT = {"arena": [0, 0, 1, 1], "tick": None}


def sweepers(run):
    return {event.robot for event in run.events if event.role is Role.EXPLORING}


@pytest.mark.parametrize("strategy", ["rendezvous", "hierarchical", "quad"])
@pytest.mark.parametrize(("r_comm", "r_sense"), [(0.16, 0.1), (0.1, 0.25), (0.5, 0.05), (2, 2)])
def test_one_robot_sweeps_within_the_bound(strategy, r_comm, r_sense):
    bound = 2 * math.ceil(1 / (2 * r_sense)) + 2 * math.ceil(1 / (2 * r_comm)) + 8
    for seed, placement in enumerate(["uniform", "clustered"]):
        keys = {"strategy": strategy, "robots": 15, "r_comm": r_comm, "placement": placement}
        sighted = simulate(make_scenario(**UNIT, **keys, seed=seed)).result
        run = simulate(make_scenario(**UNIT, **keys, seed=seed, r_sense=r_sense))
        assert run.result.complete, run.result.reason
        assert len(sweepers(run)) == 1
        assert run.result.distance - sighted.distance <= bound


def test_robots_in_one_sensing_cell_but_out_of_range_do_not_both_sweep():
    robots = [(0.01, 0.99), (0.01, 0.82), (0.19, 0.99), (0.19, 0.82)]
    run = simulate(make_scenario(**UNIT, robots=robots, r_comm=0.1, r_sense=0.1))
    assert run.result.complete
    assert sweepers(run) == {0}


def test_of_robots_with_the_same_turn_the_highest_id_sweeps():
    run = simulate(make_scenario(**UNIT, robots=[(0.9, 0.1)] * 3, r_comm=0.3, r_sense=0.2))
    assert run.result.complete
    assert sweepers(run) == {2}


def test_targets_in_corners_on_walls_and_between_lanes_are_found():
    targets = [(x, y / 10) for x in (0, 0.437, 1) for y in range(11)]
    run = simulate(
        make_scenario(**UNIT, robots=[(0.6, 0.4)], targets=targets, r_comm=1, r_sense=0.1)
    )
    assert run.result.complete
    assert len(run.found_at) == len(targets)


def test_a_list_longer_than_a_packet_is_told_whole():
    keys = {**UNIT, "robots": 30, "targets": 600, "r_comm": 0.4, "r_sense": 0.3}
    run = simulate(make_scenario(**keys))
    assert run.result.complete
    arrivals = [event.t for event in run.events if event.role is Role.ARRIVED]
    last_courier = max(event.t for event in run.events if event.role is Role.COURIER)
    assert sum(t < last_courier for t in arrivals) > 10  # cells matched on their own


def test_a_robot_that_misses_the_whole_sweep_sweeps_too_and_the_mission_completes():
    robots = [(0.1, 0.9), (0.5, 0.5), (0.9, 0.1)]
    scenario = make_scenario(**UNIT, robots=robots, r_comm=0.3, r_sense=0.3)
    run = simulate(scenario, faults=Faults(partitions=(Partition(0, 16, frozenset({2})),)))
    assert sweepers(run) == {0, 2}
    assert run.result.complete, run.result.reason


@pytest.mark.parametrize("strategy", ["rendezvous", "hierarchical", "quad", "adaptive"])
def test_moving_an_unseen_target_changes_nothing_until_someone_senses_it(strategy):
    rng = np.random.default_rng(5)
    robots, targets = rng.uniform((0, 0.5), 1, (8, 2)), rng.uniform(0, 1, (7, 2)).tolist()
    keys = {**UNIT, "strategy": strategy, "robots": robots, "r_comm": 0.2, "r_sense": 0.1}
    one, other = (
        simulate(make_scenario(**keys, targets=[*targets, place]), trace=True)
        for place in ((0.1, 0.05), (0.8, 0.1))
    )
    sensed = min(one.found_at[7], other.found_at[7])

    def before(rows):
        return [row for row in rows if row.t < sensed]

    def positions(run, t):
        return np.array([run.trajectories.position(robot, t) for robot in range(8)])

    assert before(one.events) == before(other.events)
    assert before(one.messages) == before(other.messages) != []
    for t in np.linspace(0, sensed, 20):
        assert positions(one, t) == pytest.approx(positions(other, t), abs=1e-8)
    assert np.abs(positions(one, sensed) - robots).max() > 0.2
    assert one.events != other.events
