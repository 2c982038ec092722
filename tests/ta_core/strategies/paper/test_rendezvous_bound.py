"""Strategy 3 drives at most (2b + 2) sides more than the optimum, on every instance."""

import math

import numpy as np
import pytest

from ta_core import make_scenario
from ta_sim.fast import simulate

SQUARE, THIN = (0, 0, 10, 10), (-5, 2, 35, 2.5)


def uniform(rng, count, arena):
    return rng.uniform(arena[:2], arena[2:], (count, 2))


def one_robot(rng, b):
    return uniform(rng, 1, SQUARE), SQUARE


def scattered(rng, b):
    return uniform(rng, rng.integers(2, 40), SQUARE), SQUARE


def all_in_one_cell(rng, b):
    return (rng.integers(b, size=2) + rng.uniform(0.01, 0.99, (12, 2))) * 10 / b, SQUARE


def empty_centre(rng, b):
    points = uniform(rng, 60, SQUARE)
    return points[np.abs(points - 5).min(axis=1) > 2.5], SQUARE


def on_cell_borders(rng, b):
    return rng.integers(b + 1, size=(15, 2)) / b * 10, SQUARE


def coincident(rng, b):
    return uniform(rng, 3, SQUARE)[rng.integers(3, size=12)], SQUARE


def long_thin_arena(rng, b):
    return uniform(rng, 15, THIN), THIN


def top_and_bottom_of_every_column(rng, b):
    """The most driving that the bound allows for."""
    return np.array([((x + 0.5) * 10 / b, y) for x in range(b) for y in (0, 10)]), SQUARE


@pytest.mark.parametrize(
    "layout",
    [
        one_robot,
        scattered,
        all_in_one_cell,
        empty_centre,
        on_cell_borders,
        coincident,
        long_thin_arena,
        top_and_bottom_of_every_column,
    ],
)
def test_the_bound_holds_on_40_seeds(layout):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        b = int(rng.integers(1, 11))
        robots, arena = layout(rng, b)
        targets = uniform(rng, len(robots), arena)
        if seed % 4 == 0:  # near the starts, so that D* hides nothing
            targets = np.clip(robots + rng.normal(0, 0.02, robots.shape), arena[:2], arena[2:])
        side = arena[2] - arena[0]
        # On even seeds a cell's diagonal is exactly the range.
        r_comm = math.sqrt(2) * side / (b - seed % 2 * rng.uniform(0, 0.9))
        scenario = make_scenario(
            strategy="rendezvous", arena=arena, robots=robots, targets=targets, r_comm=r_comm
        )
        result = simulate(scenario).result
        assert result.complete, (seed, result.reason)
        slack = len(robots) * scenario.tolerance
        extra = result.distance - result.optimal_distance
        assert -slack <= extra <= (2 * b + 2) * side, seed


def test_the_assignment_is_the_optimum_for_where_the_robots_started():
    scenario = make_scenario(strategy="rendezvous", robots=40, r_comm=1.5, seed=3)
    result = simulate(scenario).result
    pairs = zip(scenario.robots, result.assignment, strict=True)
    planned = sum(math.dist(start, scenario.targets[target]) for start, target in pairs)
    assert planned == pytest.approx(result.optimal_distance)
    assert result.distance > result.optimal_distance + 10  # couriers did drive
