"""Which of the paper's results hold on a map, and which strategies refuse one."""

import math

import numpy as np
import pytest
from ros_maps import draw

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_sim.fast import simulate

_LANE, _RIGHT, _LEFT = "." * 15, "#" * 14 + ".", "." + "#" * 14
WINDING = draw([*[_LANE, _RIGHT, _LANE, _LEFT] * 3, _LANE, _RIGHT, _LANE], 1)
WINDING_LENGTH = 8 * 14 + 7 * 2


def planned(scenario, result):
    """Return the length of the paths from the starts to the targets that the robots ended on."""
    pairs = zip(scenario.robots, result.assignment, strict=True)
    return sum(scenario.floor.distance(start, scenario.targets[target]) for start, target in pairs)


def test_centralized_drives_the_optimum():
    scenario = make_scenario(strategy="centralized", map=WINDING, robots=12, r_comm=9)
    assert simulate(scenario).result.ratio == pytest.approx(1, abs=1e-3)


def test_centralized_says_that_a_wall_hides_a_target():
    keys = {"robots": [(0.5, 0.5)], "targets": [(0.5, 2.5)], "r_comm": 9, "r_sense": 9}
    result = simulate(make_scenario(strategy="centralized", map=WINDING, **keys)).result
    assert "within r_sense and in sight" in result.reason
    assert result.distance == 0


@pytest.mark.parametrize("seed", range(5))
def test_rendezvous_adds_to_the_optimum_at_most_the_tree_there_and_back(seed):
    scenario = make_scenario(strategy="rendezvous", map=WINDING, robots=20, r_comm=1.5, seed=seed)
    result = simulate(scenario).result
    assert planned(scenario, result) == pytest.approx(result.optimal_distance)
    assert 10 < result.distance - result.optimal_distance <= 2 * WINDING_LENGTH


def test_the_bound_of_the_open_square_does_not_hold_among_walls():
    lanes, side, b = 15, 30, 4
    lane, right, left = "." * side, "#" * (side - 1) + ".", "." + "#" * (side - 1)
    plan = draw([lane, right, lane, left] * (lanes // 2) + [lane], 1)
    robots, targets = [(0.5, 28.5), (29.5, 0.5)], [(1.5, 28.5), (28.5, 0.5)]
    keys = {"robots": robots, "targets": targets, "r_comm": math.sqrt(2) * side / b}
    result = simulate(make_scenario(strategy="rendezvous", map=plan, **keys)).result
    assert result.complete
    assert result.distance - result.optimal_distance > (2 * b + 2) * side


def test_hierarchical_does_not_match_across_a_wall_within_a_cell():
    """Each robot shares a cell with the target that is a long way round from it."""
    robots, targets = [(0.5, 0.5), (6.5, 2.5)], [(0.5, 2.5), (6.5, 0.5)]
    keys = {"robots": robots, "targets": targets, "r_comm": 4 * math.sqrt(2)}
    result = simulate(make_scenario(strategy="hierarchical", map=WINDING, **keys)).result
    assert result.assignment == (1, 0)


def test_hierarchical_sends_robots_to_targets_nearby_before_the_couriers_meet():
    robots = np.array([(0.5, 0.5), (1.5, 0.5), (0.5, 14.5), (1.5, 14.5)])
    keys = {"robots": robots, "targets": robots + np.array([0.4, 0]), "r_comm": 5, "map": WINDING}
    times = {
        strategy: simulate(make_scenario(strategy=strategy, **keys)).result.total_time
        for strategy in ("hierarchical", "rendezvous")
    }
    assert times["hierarchical"] < 0.6 * times["rendezvous"]


@pytest.mark.parametrize("strategy", ["regions", "quad"])
def test_strategies_that_go_by_squares_refuse_a_map(strategy):
    with pytest.raises(InputError, match=f"{strategy} cannot run on a map: .*squares.*map none"):
        make_scenario(strategy=strategy, map=WINDING, robots=2, r_comm=3)


@pytest.mark.parametrize("strategy", ["centralized", "rendezvous", "hierarchical"])
def test_they_refuse_walls_that_block_the_radio(strategy):
    with pytest.raises(InputError, match=f"{strategy} cannot run with walls_block_radio: it"):
        make_scenario(strategy=strategy, map=WINDING, robots=2, r_comm=3, walls_block_radio=True)


@pytest.mark.parametrize("strategy", ["regions", "quad"])
def test_a_scen_file_runs_without_its_map_and_warns(strategy, tmp_path, caplog):
    (tmp_path / "wall.map").write_text("type octile\nheight 2\nwidth 3\nmap\n.@.\n...\n")
    scen = tmp_path / "wall.scen"
    scen.write_text("version 1\n0\twall.map\t3\t2\t0\t0\t2\t0\t4\n")
    scenario = make_scenario(robots=str(scen), targets=str(scen), r_comm=3, strategy=strategy)
    assert scenario.map is None
    assert f"{strategy} cannot run on a map" in caplog.text
    assert simulate(scenario).result.distance == pytest.approx(2, abs=1e-3)
