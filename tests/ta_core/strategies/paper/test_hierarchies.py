"""The protocols against the paper's Strategy 2, computed here with a view of everything."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ta_core import InputError, Role, make_scenario
from ta_core.strategies import load_strategy
from ta_core.world.faults import Faults, Partition
from ta_sim.fast import simulate

GATHERING = ["regions", "rendezvous", "hierarchical", "quad"]


def oracle(scenario, cells_a_side):
    robots, targets = np.array(scenario.robots), np.array(scenario.targets)
    assignment = {}
    for cells in (*cells_a_side, 1):
        robot_cell, target_cell = (
            (p / 10 * cells).astype(int) @ (cells, 1) for p in (robots, targets)
        )
        for cell in set(robot_cell):
            here = [i for i in np.flatnonzero(robot_cell == cell) if i not in assignment]
            free = [j for j in np.flatnonzero(target_cell == cell) if j not in assignment.values()]
            if scenario.pick == "first" and cells > 1:
                here, free = here[: len(free)], free[: len(here)]
            costs = cdist(robots[here], targets[free]) ** scenario.power
            assignment |= {
                here[i]: free[j] for i, j in zip(*linear_sum_assignment(costs), strict=True)
            }
    return tuple(assignment.get(robot) for robot in range(len(robots)))


@pytest.mark.parametrize("keys", [{"pick": "first"}, {"pick": "best", "power": 2}, {"targets": 45}])
@pytest.mark.parametrize(
    ("strategy", "levels", "cells_a_side"),
    [
        ("regions", 1, []),
        ("regions", 2, [9]),
        ("regions", 3, [9, 3]),
        ("regions", 4, [12, 6, 3]),
        ("rendezvous", 2, []),
        ("hierarchical", 2, [9]),
        ("hierarchical", 3, [9, 3]),
        ("quad", 2, [16, 8, 4, 2]),
    ],
)
def test_robots_reach_the_papers_assignment(strategy, levels, cells_a_side, keys):
    scenario = make_scenario(strategy=strategy, levels=levels, robots=70, r_comm=1.6, **keys)
    result = simulate(scenario).result
    assert result.complete, result.reason
    assert result.assignment == oracle(scenario, cells_a_side)


def test_regions_drives_straight_and_talks_past_the_range():
    scenario = make_scenario(strategy="regions", cells=4, robots=30, r_comm=0.1)
    result = simulate(scenario).result
    ends = np.array(scenario.targets)[list(result.assignment)]
    assert result.distance == pytest.approx(np.hypot(*(ends - scenario.robots).T).sum())


def test_the_fine_grid_is_rounded_up_so_that_levels_nest():
    scenario = make_scenario(robots=1, r_comm=1.5, levels=3, arena=[0, 0, 10, 1])
    grids = load_strategy("hierarchical").grids(scenario)
    assert [(grid.columns, grid.rows) for grid in grids] == [(1, 1), (4, 1), (12, 1)]


def test_robots_matched_in_their_cell_arrive_before_the_couriers_have_met():
    robots, targets = [(0.2, 0.2), (0.4, 0.2), (9, 9)], [(0.2, 0.5), (0.4, 0.5), (9, 1)]
    run = simulate(make_scenario(arena=[0, 0, 10, 10], robots=robots, targets=targets, r_comm=2))
    arrived = {event.robot: event.t for event in run.events if event.role is Role.ARRIVED}
    assert arrived[0] < 5 < 20 < arrived[2]
    assert run.trajectories.distances()[0] == pytest.approx(0.3)


@pytest.mark.parametrize("strategy", GATHERING)
def test_spare_robots_stay_and_spare_targets_are_listed(strategy):
    few = simulate(make_scenario(strategy=strategy, robots=8, targets=20, r_comm=3)).result
    assert few.complete
    assert sorted(few.assignment + few.unserved) == list(range(20))

    run = simulate(make_scenario(strategy=strategy, robots=20, targets=8, r_comm=3))
    assert run.result.complete
    couriers = {event.robot for event in run.events if event.role is Role.COURIER}
    spares = {robot for robot, target in enumerate(run.result.assignment) if target is None}
    assert len(spares) == 12
    assert spares - couriers
    assert not run.trajectories.distances()[list(spares - couriers)].any()


@pytest.mark.parametrize("strategy", [*GATHERING, "centralized"])
@pytest.mark.parametrize("loss", [0.3, 0.7])
def test_loss_delay_and_duplicates_cost_time_and_not_the_assignment(strategy, loss):
    for seed in range(2):
        keys = {"strategy": strategy, "robots": 20, "seed": seed, "levels": 3}
        keys["r_comm"] = 6 if strategy == "centralized" else 2.5
        clean = simulate(make_scenario(**keys)).result
        scenario = make_scenario(**keys, loss=loss, delay=0.2 * keys["r_comm"])
        result = simulate(scenario, faults=Faults(duplicates=0.2)).result
        assert result.complete, result.reason
        assert result.assignment == clean.assignment
        assert result.makespan > clean.makespan


@pytest.mark.parametrize("strategy", ["regions", "hierarchical", "quad"])
def test_a_target_given_out_twice_after_a_missed_meeting_is_corrected(strategy):
    # Two pairs share a cell, but cannot hear each other until both have matched within it.
    robots = [(0.1, 0.1), (0.2, 0.1), (0.1, 0.3), (0.2, 0.3), (9, 9)]
    targets = [(0.5, 0.5), (0.6, 0.5), (9, 1), (1, 9), (7, 7)]
    scenario = make_scenario(
        strategy=strategy, arena=[0, 0, 10, 10], robots=robots, targets=targets, r_comm=2
    )
    faults = Faults(partitions=(Partition(0, 6, frozenset({0, 1})),))
    run = simulate(scenario, trace=True, faults=faults)
    assert "correction" in {message.kind for message in run.messages}
    assert sorted(run.result.assignment) == list(range(5))


@pytest.mark.parametrize("strategy", GATHERING)
def test_a_dead_robot_ends_the_run_and_is_named(strategy):
    crashes = [{"robot": 4, "at": 0}]
    result = simulate(make_scenario(strategy=strategy, robots=12, r_comm=3, crashes=crashes)).result
    assert not result.complete
    assert "no report came from robot 4;" in result.reason
    assert "robot 4 crashed" in result.reason


def test_hierarchical_refuses_a_single_level():
    with pytest.raises(InputError, match="rendezvous"):
        make_scenario(robots=3, r_comm=1, levels=1, strategy="hierarchical")
