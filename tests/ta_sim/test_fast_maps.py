"""Whole missions among walls, on the fast engine."""

import math

import pytest
from ros_maps import SHUT_ROOMS, TWO_ROOMS, draw

from ta_core import make_scenario
from ta_core.robot.agent import Agent
from ta_sim.fast import simulate
from ta_tools.fuzz import make_case, run_case

CORRIDOR = draw(["." * 12], 0.4)
DRIVES = pytest.mark.parametrize("drive", ["point", "differential"])
BODIES = pytest.mark.parametrize(
    "body",
    [{}, {"radius": 0.1}, {"drive": "differential"}, {"drive": "differential", "radius": 0.1}],
)


def run(trace=False, **keys):
    keys = {"map": TWO_ROOMS, "r_comm": 9, "strategy": "adaptive"} | keys
    return simulate(make_scenario(**keys), trace=trace)


def test_robots_are_matched_by_paths_and_not_by_straight_lines():
    result = run(robots=[(1.9, 0.1), (3.5, 0.1)], targets=[(2.3, 0.1), (1.9, 1.3)]).result
    assert result.complete and result.assignment == (1, 0)
    assert result.optimal_distance == pytest.approx(2.4)
    assert result.ratio == pytest.approx(1, abs=1e-3)


@BODIES
def test_a_strategy_that_only_names_goals_follows_paths(script, body):
    script()
    result = run(robots=[(1, 0.3)], targets=[(3.2, 0.3)], **body).result
    assert result.complete
    assert result.optimal_distance > 2.6
    assert 0.98 < result.ratio < 1.1


def test_driving_through_a_wall_is_never_complete(script, monkeypatch):
    script()
    blind = make_scenario(arena=TWO_ROOMS.box, robots=[(1, 0.3)], targets=[(3, 0.3)], r_comm=9)
    monkeypatch.setattr("ta_sim.fast.Agent", lambda i, _, brain: Agent(i, blind.mission(), brain))
    result = run(robots=blind.robots, targets=blind.targets, tick=blind.tick).result
    assert result.assignment == (0,) and not result.complete
    assert "robot 0 touched a wall" in result.reason


def test_a_target_behind_a_thin_wall_is_not_served_from_this_side(script):
    script({0: [(1.9, 0.3)] * 10**4})
    result = run(robots=[(1.9, 0.3)], targets=[(2.3, 0.3)], tolerance=0.5).result
    assert not result.complete and result.assignment == (None,)


@BODIES
def test_walls_block_sight_and_search_covers_the_floor(body):
    found = run(robots=[(1.8, 0.2)], targets=[(2.4, 0.2)], r_sense=3, **body)
    assert found.result.complete
    assert found.trajectories.position(0, found.found_at[0])[1] > 0.9  # in the door


@pytest.mark.parametrize("blocks", [False, True])
def test_walls_block_the_radio_only_if_asked(blocks):
    keys = {"robots": [(1, 1), (3, 1)], "targets": [(1, 0.5), (3, 0.5)]}
    mission = run(True, map=SHUT_ROOMS, walls_block_radio=blocks, **keys)
    assert mission.result.complete
    assert bool(mission.messages) is not blocks


@BODIES
@pytest.mark.parametrize("r_sense", [math.inf, 1])
def test_a_walled_off_target_is_named_soon_and_the_others_are_served(body, r_sense):
    robots, targets = [(0.5, 0.5), (0.5, 1.5)], [(3, 1), (1.5, 1)]
    result = run(map=SHUT_ROOMS, robots=robots, targets=targets, r_sense=r_sense, **body).result
    assert not result.complete and result.unserved == (0,)
    assert result.reason.startswith("target 0 walled off")
    assert result.duration < 30


@DRIVES
def test_bodies_swap_targets_in_a_narrow_arena_with_no_map(drive):
    keys = {"robots": [(1, 0.25), (2, 0.25)], "targets": [(2, 0.25), (3, 0.25)], "radius": 0.15}
    result = run(map=None, arena=[0, 0, 4, 0.5], drive=drive, **keys).result
    assert result.complete and result.assignment == (0, 1)


@DRIVES
@pytest.mark.parametrize("loss", [0, 0.3])
def test_bodies_that_meet_head_on_swap_targets(drive, loss):
    keys = {"robots": [(0.3, 0.2), (4.5, 0.2)], "targets": [(2.2, 0.2), (2.8, 0.2)], "r_comm": 2}
    result = run(map=CORRIDOR, radius=0.15, drive=drive, loss=loss, **keys).result
    assert result.complete and result.assignment == (0, 1)


@DRIVES
def test_a_body_that_rests_in_a_corridor_hands_its_target_on_and_moves_up(drive):
    keys = {"robots": [(0.3, 0.2), (2.8, 0.2)], "targets": [(3, 0.2), (4.5, 0.2)], "r_comm": 1.5}
    result = run(map=CORRIDOR, radius=0.15, drive=drive, **keys).result
    assert result.complete and result.assignment == (0, 1)
    assert result.ratio < 1.05


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(7, id="a body that a wall silences is not taken for dead"),
        pytest.param(173, id="a queue in a dead end drives on"),
    ],
)
def test_jams_that_the_fuzz_has_found(seed):
    mission, violations = run_case(make_case(seed, "adaptive", maps=True, bodies=True), 60)
    assert violations == [] and mission.result.complete
