"""The exact optimum: which robot goes to which target."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["Matching", "solve"]


@dataclass(frozen=True)
class Matching:
    """An optimal assignment."""

    assignment: tuple[int | None, ...]  # for each robot its target's index, None for a spare
    distance: float  # the sum of the lengths
    cost: float  # the sum of the lengths, each raised to the power


def solve(robots: ArrayLike, targets: ArrayLike, power: float = 1.0) -> Matching:
    """Pair as many robots and targets as there can be, at the least sum of length**power."""
    from scipy.optimize import linear_sum_assignment

    starts = np.asarray(robots, dtype=np.float64).reshape(-1, 2)
    goals = np.asarray(targets, dtype=np.float64).reshape(-1, 2)
    lengths = np.hypot(starts[:, :1] - goals[:, 0], starts[:, 1:] - goals[:, 1])
    rows, columns = linear_sum_assignment(lengths if power == 1 else lengths**power)
    assignment: list[int | None] = [None] * len(starts)
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        assignment[row] = column
    chosen = lengths[rows, columns]
    return Matching(tuple(assignment), float(chosen.sum()), float((chosen**power).sum()))
