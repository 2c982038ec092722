"""Routes through many stops, and the bound on them, against trying every order."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from ta_core.matching.routes import RouteSearch
from ta_core.matching.spanning import spanning_bound
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Box

FLOOR = Floor(Box(0, 0, 1, 1))


def cost(lengths, routes, power):
    legs = (pairwise([start, *stops]) for start, stops in enumerate(routes))
    return sum(sum(lengths[leg] for leg in route) ** power for route in legs)


@pytest.mark.parametrize("power", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_small_problems_are_solved_exactly_and_the_bound_holds(seed, power):
    points = np.random.default_rng(seed).random((8, 2))
    lengths = cdist(points, points)
    splits = ([o[:cut], o[cut:]] for o in permutations(range(2, 8)) for cut in range(7))
    best = min(cost(lengths, routes, power) for routes in splits)
    search = RouteSearch(lengths, [0, 0], [[], []], power=power, iterations=300)
    search.improve(300)
    assert sorted(stop for stops in search.routes for stop in stops) == list(range(2, 8))
    assert cost(lengths, search.routes, power) == pytest.approx(best)
    if power == 1:
        assert best / 2 < spanning_bound(points[:2], points[2:], 0.0, FLOOR) <= best + 1e-12


def test_a_search_repeats_however_its_work_is_split():
    points = np.random.default_rng(0).random((40, 2))
    whole, parts = (
        RouteSearch(cdist(points, points), [0] * 3, [[]] * 3, power=1, iterations=200) for _ in "ab"
    )
    first = whole.routes
    whole.improve(1000)
    for _ in range(29):
        parts.improve(7)
    assert (parts.routes, parts.iterations_left) == (whole.routes, 0)
    assert whole.routes != first


def test_a_stop_goes_to_a_robot_that_has_a_path():
    lengths = np.array([[0, 0, math.inf, 9], [0, 0, 5, math.inf], [0, 0, 0, math.inf], [0] * 4])
    search = RouteSearch(lengths + lengths.T, [0, 0], [[], []], power=1, iterations=50)
    search.improve(50)
    assert search.routes == [[3], [2]]


@pytest.mark.parametrize("flatten", [1, 0])
def test_the_bound_is_the_spanning_forest_less_the_tolerance(flatten):
    points = np.random.default_rng(1).random((60, 2)) * (1, flatten)
    lengths = cdist(points, points)
    lengths[:3, :3] = 1e-300  # the starts are joined for nothing
    lengths[3:, 3:] = np.maximum(lengths[3:, 3:] - 0.002, 1e-300)
    lengths[:3, 3:] = lengths[3:, :3].T[:] = np.maximum(lengths[:3, 3:] - 0.001, 1e-300)
    forest = minimum_spanning_tree(lengths + 1).sum() - 59
    stops = np.vstack([points[3:], points[-5:]])  # some twice
    assert spanning_bound(points[:3], stops, 0.001, FLOOR) == pytest.approx(forest)
