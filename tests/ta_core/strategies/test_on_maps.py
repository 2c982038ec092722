"""What the baselines and the paper's strategies all do among walls."""

import math

import pytest
from ros_maps import draw

from ta_core.io import make_scenario
from ta_core.robot.brain import Role
from ta_sim.fast import simulate

BASELINES, COURIERS = ["greedy", "cbaa"], ["rendezvous", "hierarchical"]
ALL = pytest.mark.parametrize("strategy", [*BASELINES, *COURIERS, "centralized"])
BODIES = {"radius": 0.3, "drive": "differential"}
ROOMS = draw(
    [
        "...#...#...",
        ".......#...",
        "...#.......",
        "#.####.####",
        "...#...#.#.",
        ".......###.",  # (8.5, 2.5) is walled off
        "...#.......",
    ],
    1,
)


def mission(strategy, **keys):
    r_comm = 20 if strategy == "centralized" else 2.5  # it needs a connected fleet
    return simulate(make_scenario(**{"strategy": strategy, "r_comm": r_comm, **keys}))


@ALL
@pytest.mark.parametrize("body", [{}, BODIES], ids=["points", "bodies"])
def test_it_completes_through_doors_over_a_lossy_radio(strategy, body):
    result = mission(strategy, map=ROOMS, robots=6, loss=0.2, **body).result
    assert result.complete, result.reason


@pytest.mark.parametrize("strategy", BASELINES + COURIERS)
@pytest.mark.parametrize(
    ("body", "targets"), [({}, 3), ({}, 7), (BODIES, 4)], ids=["spares", "too few", "bodies"]
)
def test_it_searches_the_rooms_for_unseen_targets(strategy, body, targets):
    run = mission(strategy, map=ROOMS, robots=4, targets=targets, r_sense=2, loss=0.2, **body)
    assert run.result.complete, run.result.reason
    assert Role.EXPLORING in {event.role for event in run.events}


@pytest.mark.parametrize(
    ("strategy", "r_sense"),
    [("centralized", math.inf)] + [(s, r) for s in BASELINES + COURIERS for r in (math.inf, 3)],
)
def test_a_walled_off_target_is_named_and_the_others_are_served(strategy, r_sense):
    robots, targets = [(0.5, 0.5), (8.5, 0.5), (0.5, 6.5)], [(5.5, 6.5), (8.5, 2.5), (10.5, 6.5)]
    run = mission(strategy, map=ROOMS, robots=robots, targets=targets, r_sense=r_sense)
    assert run.result.reason.startswith("target 1 walled off")
    assert run.result.unserved == (1,)
    assert run.result.duration < run.scenario.time_limit / 2


@ALL
def test_robots_on_floors_that_no_door_joins_serve_their_own(strategy):
    keys = {"robots": [(0.5, 0.5), (3.5, 0.5), (6.5, 1.5)], "map": draw(["....#...."] * 2, 1)}
    result = mission(strategy, targets=[(5.5, 0.5), (0.5, 1.5), (1.5, 1.5)], **keys).result
    assert result.complete, result.reason
    assert result.assignment[2] == 0


@ALL
@pytest.mark.parametrize("drive", ["point", "differential"])
def test_bodies_complete_in_an_arena_too_narrow_to_pass_in(strategy, drive):
    keys = {"robots": [(1, 0.25), (2, 0.25)], "targets": [(2, 0.25), (3, 0.25)], "radius": 0.15}
    result = mission(strategy, arena=[0, 0, 4, 0.5], drive=drive, **keys).result
    assert result.complete, result.reason
    assert result.assignment == (0, 1)


@pytest.mark.parametrize("strategy", BASELINES)
def test_a_bid_is_for_the_nearest_target_by_path(strategy):
    keys = {"map": draw([".....", "####.", "....."], 1), "targets": [(0.5, 2.5), (3.5, 0.5)]}
    assert mission(strategy, robots=[(0.5, 0.5)], **keys).result.assignment == (1,)


@pytest.mark.parametrize("strategy", BASELINES)
@pytest.mark.parametrize("body", [{}, BODIES], ids=["points", "bodies"])
def test_a_baseline_completes_when_walls_block_the_radio(strategy, body):
    result = mission(strategy, map=ROOMS, robots=6, walls_block_radio=True, **body).result
    assert result.complete, result.reason
