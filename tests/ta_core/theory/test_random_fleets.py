import math

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist
from scipy.stats import binomtest

from ta_core.model.errors import InputError
from ta_core.theory.bounds import theorem12
from ta_core.theory.random_fleets import (
    TooLargeToSimulate,
    connected,
    ready_by_size,
    share_interval,
    simulated_size,
)


def ready(robots, targets, r_comm, r_sense):
    """Theorem 4's conditions, from every pair."""
    one_network = connected_components(cdist(robots, robots) <= r_comm)[0] == 1
    return one_network and (cdist(robots, targets).min(axis=0) <= r_sense).all()


@pytest.mark.parametrize(("count", "r_comm"), [(1, 0.1), (3, 0.6), (45, 0.22), (300, 0.095)])
def test_connected_agrees_with_every_pair(count, r_comm):
    fleets = np.random.default_rng(1).random((100, count, 2))
    expected = [ready(fleet, fleet, r_comm, 1) for fleet in fleets]
    assert [connected(fleet, r_comm) for fleet in fleets] == expected
    assert count == 1 or 10 < sum(expected) < 90


@pytest.mark.parametrize(("r_comm", "r_sense"), [(0.25, math.inf), (0.45, 0.22), (2, 0.2)])
def test_every_size_at_once_agrees_with_each_size_alone(r_comm, r_sense):
    for robots, targets in np.random.default_rng(2).random((6, 2, 80, 2)):
        expected = [ready(robots[:n], targets[:n], r_comm, r_sense) for n in range(1, 81)]
        assert ready_by_size(robots, targets, r_comm, r_sense).tolist() == expected


def test_a_late_stray_disconnects_a_dense_fleet():
    robots = np.vstack([np.random.default_rng(3).random((199, 2)) / 5, [(1, 1)]])
    assert ready_by_size(robots, robots, 0.4, math.inf).tolist() == [True] * 199 + [False]


def test_the_simulated_size_is_enough_on_other_fleets_and_well_below_it_is_not():
    size = simulated_size(0.3, 0.25, 0.8, trials=400)
    assert size.low < size.robots < size.high < theorem12(0.3, 0.25, 0.8)

    def share(count):
        fleets = np.random.default_rng(4).random((600, 2, count, 2))
        return np.mean([ready(robots, targets, 0.3, 0.25) for robots, targets in fleets])

    assert share(size.robots) == pytest.approx(0.8, abs=0.06)
    assert share(size.low * 3 // 4) < 0.7


def test_the_simulated_size_depends_on_the_seed_and_not_on_the_unit():
    size = simulated_size(0.25, 0.25, 0.5, trials=40)
    assert simulated_size(2, 2, 0.5, side=8, trials=40) == size
    assert simulated_size(0.25, 0.25, 0.5, trials=40, seed=1) != size


def test_one_robot_is_enough_when_it_hears_and_sees_everything():
    size = simulated_size(2, math.inf, 0.9, trials=50)
    assert (size.low, size.robots, size.high) == (1, 1, 1)


@pytest.mark.parametrize("successes", [0, 7, 50])
def test_the_interval_is_clopper_and_pearsons(successes):
    assert share_interval(successes, 50) == pytest.approx(binomtest(successes, 50).proportion_ci())


def test_what_cannot_be_simulated_is_refused_with_the_way_out():
    with pytest.raises(InputError, match="at least 500 trials"):
        simulated_size(0.2, math.inf, 0.99, trials=100)
    with pytest.raises(TooLargeToSimulate, match="set trials to 100"):
        simulated_size(0.005, math.inf, 0.9)
    with pytest.raises(TooLargeToSimulate, match="not simulated"):
        simulated_size(0.0001, math.inf, 0.9, trials=100)
