"""The optimal flow between two crowds, from a guess at its duals, in memory linear in their size.

Rows are the smaller crowd, and all of them must be placed; columns may be left over. The simplex
sees only a few arcs a place, so each round it solves what it has, and then all pairs are priced
against its duals: those that would improve the flow join it. It ends when there are none.

Any place may also opt out, by trading with the root at a price one `step` above its last dual.
That keeps the problem feasible whatever arcs it has, and keeps the duals from straying far from
the guess (the boxstep method of Marsten, Hogan and Blankenship, 1975). The step grows while
anyone opts out. The root's price never rises above 0 for a column that may be left over.

Where the guess is poor, the step grows large, the basis tree grows deep and each pivot is dear. If
many pairs nearly tie, small gains are then ignored until nobody opts out, and the search starts
again from those better duals.
"""

from __future__ import annotations

import math
import sys
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from ta_core.matching.crowd import Crowd, Values, pair_costs
from ta_core.matching.meter import report_progress
from ta_core.matching.pricing import cheapest
from ta_core.matching.simplex import Basis, Nodes
from ta_core.matching.start import (
    MORE_ARCS,
    RESOLUTION,
    TIE,
    Start,
    found_pairs,
    highest_column_dual,
    whole,
)
from ta_core.model.geometry import Ids

_GROWTH = 3.0
_NEAR_TIE = 1e-4  # of the mean cost: a place's best arcs differ by less
_SMALL_GAIN = 1e-5  # of the mean cost
_POOR_GUESS = 20  # the step has grown so many times


class Flow(NamedTuple):
    """How many go from which row to which column, and the columns' duals."""

    rows: Ids
    columns: Ids
    amounts: Ids
    duals: Values


def transport(
    rows: Crowd, columns: Crowd, power: float, start: Start, step: float = 0.0, gap: float = 0.0
) -> Flow:
    """Return the cheapest flow, given a `start` and, if known, the error of its duals.

    With `gap`, return one that may cost about that share more.
    """
    problem = _Problem(rows, columns, power, start, gap)
    step = step or start.spread
    near_ties = start.has_near_ties(_NEAR_TIE) and start.by_row and start.by_column and not gap
    poor_from = _POOR_GUESS * step if near_ties else math.inf
    problem.raise_prices(step)
    for number in count(1):
        opted_out = problem.optimise()
        improvable = problem.add_improving_arcs()
        report_progress(
            f"{len(rows.places):,} places: round {number}, {opted_out.sum():,} unpaired"
        )
        if opted_out.any():
            problem.connect(opted_out)
            step *= _GROWTH
            if step > poor_from:
                problem.slack, poor_from = _SMALL_GAIN * problem.mean_dual_sum, math.inf
        elif problem.slack:
            step, problem.slack = problem.slack, 0.0
        elif improvable:
            continue
        else:
            break
        problem.raise_prices(step)
    return problem.flow()


class _Problem:
    """The arcs found so far, and the best flow on them."""

    def __init__(self, rows: Crowd, columns: Crowd, power: float, start: Start, gap: float) -> None:
        self._rows, self._columns, self._power = rows.places, columns.places, power
        self._split = len(rows.places)  # the first column's node
        self._places = np.concatenate([rows.places, columns.places, [[0.0, 0.0]]])
        self._highest_column_dual = highest_column_dual(rows, columns)
        self._basis = Basis(rows.counts, columns.counts)
        self._duals: Values = np.concatenate([start.row_duals, start.column_duals])
        self.slack = 0.0  # a smaller gain is ignored
        self._tolerance = 0.0  # the same, with what rounding and the gap allow
        self._gap_per_column = gap / columns.counts.sum()
        self._by_row, self._by_column = start.by_row, start.by_column

        root = self._basis.root
        nodes = np.arange(root, dtype=np.uint32)
        # The root's arcs come first, and their costs are the prices of opting out.
        self._tails: Nodes = np.where(nodes < self._split, nodes, np.uint32(root))
        self._heads: Nodes = np.where(nodes < self._split, np.uint32(root), nodes)
        self._costs: Values = np.zeros(root)
        self._add(*start.arcs)

    @property
    def mean_dual_sum(self) -> float:
        """What a row and a column pay together, on average: about the mean cost."""
        return float(self._duals[: self._split].mean() + self._duals[self._split :].mean())

    def raise_prices(self, step: float) -> None:
        """Let everyone opt out at `step` above its present dual."""
        prices = self._costs[: self._basis.root]
        prices[:] = self._duals + step
        prices[self._split :].clip(max=self._highest_column_dual, out=prices[self._split :])

    def optimise(self) -> Ids:
        """Solve on the arcs so far. Return how many opt out at each node."""
        basis, parent = self._basis, self._basis.parent
        prices, at_root = self._costs[: basis.root], parent == basis.root
        unit = max(RESOLUTION * float(np.abs(prices).max()), sys.float_info.min)
        above = pair_costs(self._places[:-1], self._places.take(parent, axis=0), self._power)
        tree_costs = whole(np.where(at_root, prices, above), unit)
        costs = whole(self._costs, unit)
        slack = self.slack
        if self._gap_per_column:
            cost = float((above * basis.flow).sum(where=~at_root))
            slack = max(slack, self._gap_per_column * cost)
        self._duals[:] = unit * basis.optimise(
            self._tails, self._heads, costs, tree_costs, int(min(slack / 2 / unit, 2.0**60))
        )
        self._tolerance = max(4 * unit, TIE * self.mean_dual_sum, slack)
        opted_out = basis.parent == basis.root
        opted_out[self._split :] &= prices[self._split :] < self._highest_column_dual
        return np.where(opted_out, basis.flow, 0)

    def add_improving_arcs(self) -> bool:
        """Price all pairs, and add each place's best. Return whether there were any."""
        u, v = np.split(self._duals, [self._split])
        search = partial(cheapest, power=self._power, count=MORE_ARCS, slack=self._tolerance)
        eager, arcs = np.arange(len(u)), len(self._costs)
        if self._by_row:
            found = search(self._rows, self._columns, v, below=u - self._tolerance).found
            eager = np.flatnonzero(found[:, 0] >= 0)
            self._add(*found_pairs(found))
        if self._by_column and len(eager):
            below = v - self._tolerance
            found = search(self._columns, self._rows[eager], u[eager], below=below).found
            columns, rows = found_pairs(found)
            self._add(eager[rows], columns)
        return len(self._costs) > arcs

    def connect(self, opted_out: Ids) -> None:
        """Pair off those who opt out: under ties, pricing offers them all the same few arcs."""
        rows, columns = (
            np.repeat(np.arange(len(side)), side) for side in np.split(opted_out, [self._split])
        )
        pairs = min(len(rows), len(columns))
        self._add(rows[:pairs], columns[:pairs])

    def flow(self) -> Flow:
        parent, amounts = self._basis.parent, self._basis.flow
        nodes = np.flatnonzero((parent != self._basis.root) & (amounts > 0))
        rows, columns = np.minimum(nodes, parent[nodes]), np.maximum(nodes, parent[nodes])
        return Flow(rows, columns - self._split, amounts[nodes], self._duals[self._split :])

    def _add(self, rows: Ids, columns: Ids) -> None:
        starts, goals = self._rows.take(rows, axis=0), self._columns.take(columns, axis=0)
        self._tails = np.concatenate([self._tails, rows.astype(np.uint32)])
        self._heads = np.concatenate([self._heads, (columns + self._split).astype(np.uint32)])
        self._costs = np.concatenate([self._costs, pair_costs(starts, goals, self._power)])
