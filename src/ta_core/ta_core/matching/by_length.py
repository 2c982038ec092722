"""Matching on a table of lengths, for a floor on which paths are not straight."""

from __future__ import annotations

import numpy as np

from ta_core.model.geometry import Ids, Lengths


def pair_up(costs: Lengths) -> tuple[Ids, Ids]:
    """Return the rows and columns of the most pairs of finite cost, with the least total."""
    from scipy.optimize import linear_sum_assignment

    allowed = np.isfinite(costs)
    if not allowed.all():
        costs = np.where(allowed, costs, len(costs) * costs.max(initial=0.0, where=allowed) + 1)
    rows, columns = linear_sum_assignment(costs)
    kept = allowed[rows, columns]
    return rows[kept], columns[kept]
