"""Marks, over every value that claims, arrivals and releases can lead to."""

from functools import cache
from random import Random

import numpy as np
import pytest

from ta_core.strategies.shared import marks

CHANGES = marks.freed, marks.claimed, marks.taken


def column(values):
    return np.array(values, dtype=np.uint16)


@cache
def every_mark():
    found, left = {0}, [0]
    while left:
        mark = left.pop()
        following = {change(mark) for change in CHANGES} | {marks.with_spare(marks.taken(mark))}
        left += following - found
        found |= following
    return sorted(found)


def after(change):
    return column([change(mark) for mark in every_mark()])


def test_marks_use_their_16_bits_and_no_more():
    assert every_mark()[0] == 0 and every_mark()[-1] == 2**16 - 1


@pytest.mark.parametrize(
    ("change", "free", "taken"),
    [(marks.freed, True, False), (marks.claimed, False, False), (marks.taken, False, True)],
)
def test_a_change_says_what_it_should_and_overrules_the_mark_before(change, free, taken):
    old, new = column(every_mark()), after(change)
    assert (marks.is_free(new) == free).all() and (marks.is_taken(new) == taken).all()
    assert (marks.newer(new, old) == (new != old)).all()
    assert not marks.newer(old, new).any()


def test_only_a_claim_is_renewed_by_repeating_it():
    old = column(every_mark())
    assert (after(marks.claimed) != old).all()
    assert ((after(marks.freed) == old) == marks.is_free(old)).all()
    assert ((after(marks.taken) == old) == marks.is_taken(old)).all()


def test_of_two_marks_exactly_one_is_newer_and_any_is_newer_than_none():
    one, other = np.random.default_rng(0).integers(1, 2**16, (2, 10_000), dtype=np.uint16)
    ordered = (one != other) & (one - other != 2**15)
    assert (marks.newer(one, other) != marks.newer(other, one))[ordered].all()
    assert not marks.newer(one, one).any()
    assert marks.newer(one, 0 * one).all() and not marks.newer(0 * one, one).any()


def test_a_history_stays_in_order_as_it_wraps_round():
    random, history = Random(0), [0]
    while len(history) < 3000:
        if (mark := random.choice(CHANGES)(history[-1])) != history[-1]:
            history.append(mark)
    assert (np.diff(history) < 0).sum() >= 2
    for lag in 1, 10, 200:
        assert marks.newer(column(history[lag:]), column(history[:-lag])).all()


@pytest.mark.parametrize("start", [0, 256, 2**16 - 256])
def test_taken_overrules_claims_that_were_made_without_knowing_of_it(start):
    claim, taken = start, marks.taken(marks.claimed(start))
    for _ in range(100):
        claim = marks.claimed(claim)
        assert marks.newer(column([taken] * 2), column([claim, marks.freed(claim)])).all()


def test_word_of_a_spare_spreads_and_ends_with_the_stay():
    for taken in 253, 509, 2**15 - 3:
        noted = marks.with_spare(taken)
        assert marks.is_taken(noted) and marks.has_spare(noted) and not marks.has_spare(taken)
        left = marks.freed(taken)
        assert marks.newer(column([noted, left]), column([taken, noted])).all()
        assert marks.was_taken(left) and not marks.was_taken(marks.claimed(left))
    assert not marks.was_taken(0) and not marks.was_taken(marks.freed(marks.claimed(0)))
