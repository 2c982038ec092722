"""The search over all pairs misses nothing, and the proof refuses what is not optimal."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

pytest.importorskip("numba")

from ta_core.matching import assignment, multiscale, solve
from ta_core.matching.crowd import Crowd
from ta_core.matching.meter import reporting_progress
from ta_core.matching.pricing import cheapest
from ta_core.matching.start import start_from
from ta_core.matching.transport import transport


def crowds(*counts):
    rng = np.random.default_rng(0)
    return [Crowd.gather(rng.random((count, 2)))[0] for count in counts]


def unguessed(rows, columns):
    return start_from(rows, columns, 1.0, np.zeros(len(rows.places)))


@pytest.fixture
def simplex_sizes(monkeypatch):
    """The numbers of columns of the problems that go to the simplex."""
    sizes = []

    def counted(rows, columns, *rest, **options):
        sizes.append(len(columns.places))
        return transport(rows, columns, *rest, **options)

    monkeypatch.setattr(multiscale, "transport", counted)
    return sizes


@pytest.mark.parametrize("power", [0.3, 1.0, 2.0, 3.5])
@pytest.mark.parametrize("noise", [1e-4, 1.0])
def test_pruning_finds_what_a_full_scan_does(power, noise):
    rows, columns = crowds(200, 700)
    queries = 3 * rows.places - 1
    # Duals that cancel the cost's slope, as optimal ones do, leave the pruning to the planes.
    duals = cdist([[-1, -1]], columns.places)[0] ** power
    duals += noise * np.random.default_rng(1).random(700)
    values, found, _ = cheapest(queries, columns.places, duals, power, count=4)
    every = cdist(queries, columns.places) ** power - duals
    assert (found == np.argsort(every, axis=1)[:, :4]).all()
    assert values == pytest.approx(np.sort(every, axis=1)[:, :4])


def test_the_gap_covers_the_excess_of_any_worse_flow():
    rows, columns = crowds(60, 80)
    best = transport(rows, columns, 1.0, unguessed(rows, columns))
    assert multiscale.duality_gap(rows, columns, 1.0, best) < 1e-10

    costs = cdist(rows.places, columns.places)
    swapped, moved = best.columns.copy(), best.columns.copy()
    swapped[:2] = swapped[1::-1]
    moved[0] = np.setdiff1d(np.arange(80), best.columns)[0]
    for worse in (swapped, moved):
        excess = 1 - costs[best.rows, best.columns].sum() / costs[best.rows, worse].sum()
        assert (
            multiscale.duality_gap(rows, columns, 1.0, best._replace(columns=worse)) >= excess > 0
        )


def test_duals_cannot_hide_a_better_column_that_is_left_over():
    rows = Crowd(np.array([[0.0, 0.0]]), np.array([1]))
    columns = Crowd(np.array([[1.0, 0.0], [2.0, 0.0]]), np.array([1, 1]))
    best = transport(rows, columns, 1.0, unguessed(rows, columns))
    forged = best._replace(columns=np.array([1]), duals=np.array([-1.0, 0.0]))
    assert multiscale.duality_gap(rows, columns, 1.0, forged) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("spoil", "cause"), [(np.flip, "not proved optimal"), (np.zeros_like, "not a matching")]
)
def test_a_wrong_answer_is_never_returned(monkeypatch, spoil, cause):
    def faulty(*arguments, **options):
        flow = transport(*arguments, **options)
        return flow._replace(columns=spoil(flow.columns))

    monkeypatch.setattr(multiscale, "assign", lambda *_, **__: None)
    monkeypatch.setattr(multiscale, "transport", faulty)
    with pytest.raises(ArithmeticError, match=cause):
        multiscale.match(*np.random.default_rng(2).random((2, 12, 2)), 1.0)


@pytest.mark.parametrize("spread", [1e-4, 0.02])
@pytest.mark.parametrize("targets", [1050, 1400])
def test_far_travel_is_exact_and_a_gap_is_kept_to(spread, targets):
    rng = np.random.default_rng(2)
    starts = spread * rng.random((1050, 2)) + rng.integers(2, size=(1050, 1)) * (0, spread * 9)
    goals = rng.normal((1, 0), 0.1, (targets, 2))
    costs = cdist(starts, goals)
    least = costs[linear_sum_assignment(costs)].sum()
    with reporting_progress((lines := []).append):
        exact = solve(starts, goals)
    assert exact.distance == pytest.approx(least, rel=1e-10)
    assert lines[-1].startswith("1,050 places") and lines[-1].endswith(" 0 unpaired")
    near = solve(starts, goals, gap=1e-3)
    assert 1e-9 < near.gap <= 1e-3
    assert least < near.distance <= least / (1 - near.gap)


@pytest.mark.parametrize(("spares", "power"), [(0, 1.0), (0, 2.0), (3, 1.0)])
def test_far_travel_needs_no_simplex_on_the_finest_problem(simplex_sizes, spares, power):
    rng = np.random.default_rng(0)
    robots, targets = rng.random((600, 2)).round(2), 5 + rng.random((600 + spares, 2))
    partners, gap = multiscale.match(robots, targets, power, 1e-3)
    costs = cdist(robots, targets) ** power
    least = costs[linear_sum_assignment(costs)].sum()
    assert len(set(partners)) == len(robots)
    assert 0 < 1 - least / costs[np.arange(600), partners].sum() <= gap <= 1e-3
    assert max(simplex_sizes, default=0) < 200


@pytest.mark.parametrize("power", [0.5, 1.0, 4.0])
@pytest.mark.parametrize("gives_up", [False, True])
def test_even_problems_go_by_augmenting_paths_or_else_by_the_simplex(
    monkeypatch, simplex_sizes, power, gives_up
):
    robots, targets = np.random.default_rng(0).random((2, 1203, 2))  # the last group is short
    robots[1] = robots[0]
    if gives_up:
        monkeypatch.setattr(assignment, "_MOST_WORK", 1)
    partners, gap = multiscale.match(robots, targets, power)
    costs = cdist(robots, targets) ** power
    least = costs[linear_sum_assignment(costs)].sum()
    assert len(set(partners)) == 1203 and gap <= 1e-9
    assert costs[np.arange(1203), partners].sum() == pytest.approx(least, rel=1e-10)
    assert 1203 in simplex_sizes if gives_up else not simplex_sizes


def test_a_short_last_group_is_paired_with_the_other_side_s():
    rows, columns = (crowd.coarsened(4) for crowd in crowds(103, 103))
    columns = columns._replace(places=-columns.places + 1)  # so the two are far apart
    start = unguessed(rows, columns)
    assert assignment.assign(rows, columns, 1.0, start, exact=True) is None
    flow = assignment.assign(rows, columns, 1.0, start, exact=False)
    assert (np.bincount(flow.columns, flow.amounts) == columns.counts).all()
