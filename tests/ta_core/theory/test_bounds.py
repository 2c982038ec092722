import math

import numpy as np
import pytest

from ta_core.model.errors import InputError
from ta_core.theory import bounds


@pytest.mark.parametrize(
    ("r_comm", "probability", "sizes"),
    [
        (0.2, 0.1, (15, 731, 654)),
        (0.2, 0.9, (49, 1048, 970)),
        (0.2, 0.99, (71, 1379, 1302)),
        (0.1, 0.9, (248, 4536, 4213)),
    ],
)
@pytest.mark.parametrize("side", [1, 0.3, 250])
def test_sizes_match_an_independent_computation_in_any_square(r_comm, probability, sizes, side):
    formulas = (bounds.penrose, bounds.lemma5, bounds.corollary6)
    assert tuple(formula(r_comm * side, probability, side=side) for formula in formulas) == sizes


@pytest.mark.parametrize("r_comm", [0.3, 0.05, 0.001])
@pytest.mark.parametrize("probability", [0.2, 0.9, 0.999999])
def test_penrose_is_where_equation_4_rises_past_the_probability(r_comm, probability):
    def chance(n):
        return math.exp(-math.exp(math.log(n) - math.pi * n * r_comm**2))

    n = bounds.penrose(r_comm, probability)
    assert n == 1 or chance(n - 1) < probability
    assert probability <= chance(n) < chance(10 * n)


@pytest.mark.parametrize("r_comm", [0.03, 0.1, 0.7])
@pytest.mark.parametrize("r_sense", [0.02, 0.05, 0.4, math.inf])
def test_theorem12_is_equation_15_as_printed(r_comm, r_sense):
    m = math.ceil(math.sqrt(10) / min(math.sqrt(5) * r_sense, math.sqrt(2) * r_comm)) ** 2
    assert bounds.theorem12(r_comm, r_sense, 0.9) == math.ceil(m * math.log(m / 0.1))


def test_a_range_that_fits_the_grid_exactly_gets_no_finer_grid():
    assert bounds.lemma11(math.sqrt(2) / 7, 0.5) == math.ceil(49 * math.log(98))


def test_lemma14_bounds_what_random_fleets_leave_unmatched_and_is_near_it():
    robots, targets = np.random.default_rng(0).multinomial(1000, [1 / 81] * 81, size=(2, 200))
    unmatched = np.maximum(robots - targets, 0).sum(axis=1).mean()
    assert 0.7 < unmatched / bounds.lemma14(1000, 81) < 1
    assert bounds.lemma14(1000, 1) == 0


def test_distance_bounds_are_the_printed_equations_scaled_by_the_side():
    n, first = 400, 0.7 * math.sqrt(400 * math.log(400))
    keys = {"c": 0.7, "side": 3}
    assert bounds.theorem16(n, (1, 4, 16, 64), **keys) == pytest.approx(3 * (first + 2 * 3 * 20))
    assert bounds.corollary18(n, 81, **keys) == pytest.approx(3 * (first + 9 * 20 + 18 + 2))
    assert bounds.corollary19(n, 81, **keys) == pytest.approx(3 * (first + 2 * 60 + 36 + 2))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bounds.lemma5(-1, 0.9), "r_comm must be above 0"),
        (lambda: bounds.lemma11(math.nan, 0.9), "r_sense must be above 0"),
        (lambda: bounds.penrose(0.1, 1), "probability"),
        (lambda: bounds.corollary6(0.1, math.nan), "probability"),
        (lambda: bounds.lemma5(0.1, 0.9, side=math.inf), "side"),
        (lambda: bounds.lemma5(1e-300, 0.9), "same unit"),
        (lambda: bounds.lemma14(2.5, 4), "robots"),
        (lambda: bounds.theorem16(100, (4, 16)), "start at 1"),
        (lambda: bounds.theorem16(100, (1, 4, 9)), "multiple"),
        (lambda: bounds.corollary19(100, 0), "cells"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
