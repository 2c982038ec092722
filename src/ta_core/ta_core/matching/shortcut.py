"""A flow within a gap of the optimum, from the coarser problem's, where that can be proved.

Where robots travel far, the coarse flow is nearly optimal for the points of each group, in any
order, and its duals give a bound that is nearly tight. Those are the layouts on which the simplex
is slowest. So split the coarse flow, and match small blocks of neighbours again, exactly.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ta_core.matching.crowd import Crowd, Values, pair_costs
from ta_core.matching.pricing import cheapest
from ta_core.matching.start import TIE, highest_column_dual
from ta_core.matching.transport import Flow
from ta_core.model.geometry import Ids

_BLOCK = 128  # pairs
_SHIFT = 37  # pairs by which the borders of the blocks move, after a pass on each side
_PASSES = 12
_HOPELESS = 4.0  # times the gap, after a pass on each side
_SAFETY = 0.99  # of the gap, which leaves room for the proof's own slack


def near_optimum(
    rows: Crowd, columns: Crowd, pairs: tuple[Ids, Ids], power: float, guess: Values, gap: float
) -> Flow | None:
    """Improve `pairs` of places until duals from the rows' `guess` prove `gap`, or return None."""
    slack = TIE * float(np.abs(guess).max())
    duals = cheapest(columns.places, rows.places, guess, power, slack=slack).values[:, 0]
    duals = np.minimum(duals, highest_column_dual(rows, columns))
    least = cheapest(rows.places, columns.places, duals, power, slack=slack).values[:, 0]
    bound = rows.counts @ least + columns.counts @ duals

    starts, goals = pairs[0], pairs[1].copy()
    for number in range(_PASSES):
        order = np.argsort(goals if number % 2 else starts, kind="stable")  # so, in k-d order
        for block in np.split(order, range(number // 2 * _SHIFT % _BLOCK, len(order), _BLOCK)):
            held = goals[block]
            costs = cdist(rows.places[starts[block]], columns.places[held]) ** power
            goals[block] = held[linear_sum_assignment(costs - duals[held])[1]]
        cost = pair_costs(rows.places[starts], columns.places[goals], power).sum()
        if cost - bound <= _SAFETY * gap * cost:
            return Flow(starts, goals, np.ones(len(starts), dtype=np.int64), duals)
        if number and cost - bound > _HOPELESS * gap * cost:
            break
    return None
