"""Routes through many stops, and the bound on them, against trying every order."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from ta_core.matching.spanning import spanning_bound
from ta_core.model.fleet import RobotSpec
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Box
from ta_core.model.work import Stop
from ta_core.routing.schedule import leg_times
from ta_core.routing.search import RouteSearch

FLOOR = Floor(Box(0, 0, 1, 1))


def legs(points, starts, dwell=0.0):
    stops = [Stop((x, y), dwell) for x, y in points[starts:].tolist()]
    return leg_times(FLOOR, RobotSpec(speed=1, radius=0), points[:starts], stops)


def cost(lengths, routes, power, dwell=0.0, lead_ins=None):
    return sum(
        (lead_in + sum(lengths[leg] + dwell for leg in pairwise([start, *stops]))) ** power
        for start, (stops, lead_in) in enumerate(zip(routes, lead_ins or [0, 0], strict=True))
    )


@pytest.mark.parametrize(("power", "dwell"), [(1, 0), (3, 0), (3, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_small_problems_are_solved_exactly_and_the_bound_holds(seed, power, dwell):
    points = np.random.default_rng(seed).random((8, 2))
    lengths = cdist(points, points)
    splits = ([o[:cut], o[cut:]] for o in permutations(range(2, 8)) for cut in range(7))
    best = min(cost(lengths, routes, power, dwell) for routes in splits)
    search = RouteSearch(legs(points, 2, dwell), [0, 0], [[], []], power=power, iterations=300)
    search.improve(300)
    assert sorted(stop for stops in search.routes for stop in stops) == list(range(2, 8))
    assert cost(lengths, search.routes, power, dwell) == pytest.approx(best)
    if power == 1:
        assert best / 2 < spanning_bound(points[:2], points[2:], 0.0, FLOOR) <= best + 1e-12


@pytest.mark.parametrize("power", [0.5, 1, 2, 8])
def test_a_search_keeps_every_stop_and_never_gets_costlier(power):
    for seed in range(15):
        rng = np.random.default_rng(seed)
        starts, stops, dwell = rng.integers(1, 5), rng.integers(0, 20), rng.choice([0, 0.3, 5])
        points, lead_ins = rng.random((starts + stops, 2)), rng.random(starts).tolist()
        routes = [[] for _ in range(starts)]
        for stop in rng.permutation(stops) + starts:
            routes[rng.integers(starts)].append(int(stop))
        table, lengths = legs(points, starts, dwell), cdist(points, points)
        search = RouteSearch(table, lead_ins, routes, power=power, iterations=60, seed=seed)
        assert search.routes == routes
        while search.iterations_left:
            before = cost(lengths, search.routes, power, dwell, lead_ins)
            search.improve(3)
            assert cost(lengths, search.routes, power, dwell, lead_ins) <= before * (1 + 1e-9)
            routed = sorted(stop for route in search.routes for stop in route)
            assert routed == list(range(starts, starts + stops))


def test_a_search_repeats_however_its_work_is_split():
    points = np.random.default_rng(0).random((40, 2))
    whole, parts = (
        RouteSearch(legs(points, 3), [0] * 3, [[]] * 3, power=1, iterations=200) for _ in "ab"
    )
    first = whole.routes
    whole.improve(1000)
    for _ in range(29):
        parts.improve(7)
    assert (parts.routes, parts.iterations_left) == (whole.routes, 0)
    assert whole.routes != first


def test_a_stop_goes_to_a_robot_that_has_a_path():
    lengths = np.array([[0, 0, math.inf, 9], [0, 0, 5, math.inf], [0, 0, 0, math.inf], [0] * 4])
    table = np.column_stack([lengths + lengths.T, np.zeros(4)])
    search = RouteSearch(table, [0, 0], [[], []], power=1, iterations=50)
    search.improve(50)
    assert search.routes == [[3], [2]]
