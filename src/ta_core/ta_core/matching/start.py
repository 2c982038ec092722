"""What both solvers start from: feasible duals near a guess, and each place's cheapest arcs."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ta_core.matching.crowd import Crowd, Values
from ta_core.matching.pricing import cheapest
from ta_core.model.geometry import Ids

MORE_ARCS = 5  # for each place at most, in each round of pricing
RESOLUTION = 2.0**-50  # of the largest dual: the unit of integer costs
TIE = 1e-12  # of the mean cost: a smaller gain is not worth an arc
_FIRST_ARCS = 8  # for each place
_DEARER = 4  # a search from one side that is this much more work than from the other is left out


class Start(NamedTuple):
    arcs: tuple[Ids, Ids]  # rows and columns; an arc may be there twice
    row_duals: Values
    column_duals: Values
    spread: float  # by how much a row's arcs differ, typically
    by_row: bool  # whether to price pairs from that side: not if the other is almost a point
    by_column: bool

    def has_near_ties(self, share: float) -> bool:
        """Return whether a row's arcs differ by less than this share of the mean cost."""
        return self.spread < share * float(self.row_duals.mean() + self.column_duals.mean())


def start_from(rows: Crowd, columns: Crowd, power: float, guess: Values) -> Start:
    """Return the start for a `guess` at the rows' duals."""
    slack = TIE * float(np.abs(guess).max())
    search = partial(cheapest, power=power, count=_FIRST_ARCS, slack=slack)
    values, found, column_work = search(columns.places, rows.places, guess)
    column_duals = np.minimum(values[:, 0], highest_column_dual(rows, columns))
    of_columns = found_pairs(found)[::-1]
    values, found, row_work = search(rows.places, columns.places, column_duals)
    tails, heads = map(np.concatenate, zip(of_columns, found_pairs(found), strict=True))
    row_duals = values[:, 0].copy()
    spread = float(np.median(values[:, : len(columns.places)][:, -1] - row_duals))
    return Start(
        (tails, heads),
        row_duals,
        column_duals,
        spread=max(spread, 1e-9 * float(np.abs(row_duals).mean())) or 1e-9,
        by_row=row_work < _DEARER * column_work,
        by_column=column_work < _DEARER * row_work,
    )


def highest_column_dual(rows: Crowd, columns: Crowd) -> float:
    """Return the bound on the columns' duals, which is 0 if columns may be left over."""
    return 0.0 if columns.counts.sum() > rows.counts.sum() else np.inf


def found_pairs(found: Ids) -> tuple[Ids, Ids]:
    """Return the queries and the places of `Cheapest.found`, each query's best first."""
    rank, query = np.nonzero(found.T >= 0)
    return query, found[query, rank]


def whole(costs: Values, unit: float) -> Ids:
    """Return costs in whole units. One too large to hold is far above anything that is used."""
    return np.rint(np.minimum(costs, unit * 2.0**60) / unit).astype(np.int64)
