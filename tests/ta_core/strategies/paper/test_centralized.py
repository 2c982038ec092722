import pytest

from ta_core import make_scenario
from ta_sim.fast import simulate

CHAIN = [(x, 0) for x in range(12)]
BESIDE = [(x + 0.3, 0.4) for x in reversed(range(12))]


def run(**keys):
    return simulate(make_scenario(strategy="centralized", **keys)).result


@pytest.mark.parametrize("keys", [{}, {"r_sense": 0.5}, {"loss": 0.5, "delay": 0.3}])
def test_a_chain_at_exactly_the_range_drives_the_optimum(keys):
    result = run(robots=CHAIN, targets=BESIDE, r_comm=1, **keys)
    assert result.complete, result.reason
    assert result.distance == pytest.approx(12 * 0.5)


def test_a_fleet_larger_than_a_packet_drives_the_optimum():
    result = run(robots=600, targets=700, r_comm=1.2, r_sense=1.2, power=2)
    assert result.complete, result.reason
    assert result.cost == pytest.approx(result.optimal_cost)


def test_one_robot_needs_nobody():
    assert run(robots=[(0, 0)], targets=[(3, 4)], r_comm=0.1).distance == pytest.approx(5)


def test_a_broken_chain_names_condition_i_and_nobody_moves():
    result = run(robots=[(-0.01, 0), *CHAIN[1:]], targets=BESIDE, r_comm=1)
    assert not result.complete
    assert "not connected (Theorem 4, condition i): no word from robot 0;" in result.reason
    assert result.distance == 0


def test_an_unseen_target_names_condition_ii_and_nobody_moves():
    result = run(robots=CHAIN, targets=[(5, 2), *BESIDE[1:]], r_comm=1, r_sense=0.5)
    assert "1 of the 12 targets" in result.reason
    assert "condition ii" in result.reason
    assert result.distance == 0


def test_the_fleet_notices_a_dead_solver():
    result = run(robots=CHAIN, targets=BESIDE, r_comm=1, crashes=[{"robot": 11, "at": 0}])
    assert "never heard from robot 11" in result.reason
