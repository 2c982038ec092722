"""The optimal pairing of two crowds of one size, by augmenting paths from a guess at the duals.

As in `transport`, each place has only a few arcs, and rounds of pricing add those that are missing.
The last few pairs cost the simplex most, as each of its pivots then moves a large subtree. Here
they take about a hundred searches through all places, a number that hardly grows with their count.
Where many pairs nearly tie it does grow, and the simplex is faster.
"""

from __future__ import annotations

import sys

import numpy as np
from scipy.sparse import csr_array

from ta_core.matching.augmenting import UNPAIRED, Arcs, Augmenter, Pairing
from ta_core.matching.crowd import Crowd, Values, pair_costs
from ta_core.matching.meter import report_progress
from ta_core.matching.pricing import cheapest
from ta_core.matching.start import MORE_ARCS, RESOLUTION, Start, whole
from ta_core.matching.transport import Flow
from ta_core.model.geometry import Ids, Points

_NEAR_TIE = 0.01  # of the mean cost
_NEAR_SEARCHES = 30, 300  # columns that a search from one row may settle, at each try
_ENDS = 0.8  # of the unpaired columns: a search from all rows stops when it has settled so many
_LEFT = (1 / 8,) * 4  # of the unpaired rows, in the first rounds: so many wait for more arcs
_MOST_WORK = 400  # times that each column may be settled
_MOST_ROUNDS = 60


def assign(rows: Crowd, columns: Crowd, power: float, start: Start, exact: bool) -> Flow | None:
    """Return the cheapest flow, or None if this is a problem for `transport`.

    All places must have one count. Unless `exact`, the last of each side may have another, as
    `Crowd.coarsened` leaves it. Those two are then paired, and the flow is nearly the cheapest.
    """
    counts = rows.counts
    even = bool((counts[: None if exact else -1] == counts[0]).all())
    if not (even and np.array_equal(counts, columns.counts)) or start.has_near_ties(_NEAR_TIE):
        return None
    problem = _Problem(rows.places, columns.places, power, start)
    for number in range(_MOST_ROUNDS):
        left = _LEFT[number] if number < len(_LEFT) else 0.0
        unpaired = problem.pair(left, f"{len(counts):,} places: round {number + 1}")
        if problem.work > _MOST_WORK * len(counts):
            return None
        if not problem.add_improving_arcs() and not (unpaired and left):
            return None if unpaired else problem.flow(counts)
    return None


class _Problem:
    """The arcs found so far, with costs in whole units, and a pairing on them."""

    def __init__(self, rows: Points, columns: Points, power: float, start: Start) -> None:
        self.work = 0  # columns that searches have settled
        self._rows, self._columns, self._power = rows, columns, power
        shift = np.median(start.column_duals)  # any will do, and small duals lose fewer digits
        u, v = start.row_duals + shift, start.column_duals - shift
        largest = float(max(np.abs(u).max(), np.abs(v).max(), start.spread))
        self._unit = max(RESOLUTION * largest, sys.float_info.min)
        matrix = csr_array((np.ones(len(start.arcs[0]), dtype=bool), start.arcs))
        starts, heads = matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32)
        tails = np.repeat(np.arange(len(rows)), np.diff(starts))
        self._arcs = Arcs(starts, heads, self._costs(tails, matrix.indices))
        column_of, row_of = np.full((2, len(rows)), UNPAIRED, dtype=np.uint32)
        self._pairing = Pairing(column_of, row_of, whole(u, self._unit), whole(v, self._unit))

    def pair(self, left: float, stage: str) -> int:
        """Pair all but the share `left` of the hard rows, if it can. Return how many remain."""
        self._make_feasible()
        augmenter = Augmenter(self._arcs, self._pairing)
        for limit in _NEAR_SEARCHES:
            augmenter.search_from_each(limit)
        unpaired = len(augmenter.unpaired())
        enough, before = left * unpaired, unpaired + 1
        while enough < unpaired < before:
            report_progress(f"{stage}, {unpaired:,} unpaired")
            augmenter.search_from_all(max(int(_ENDS * unpaired), 1))
            before, unpaired = unpaired, len(augmenter.unpaired())
            if self.work + augmenter.work > _MOST_WORK * len(self._rows):
                break
        self.work += augmenter.work
        return unpaired

    def add_improving_arcs(self) -> bool:
        """Price all pairs, and add each row's best. Return whether there were any."""
        u, v = self._duals()
        slack = 4 * max(self._unit, RESOLUTION * float(np.abs(v).max()))
        found = cheapest(
            self._rows, self._columns, v, self._power, count=MORE_ARCS, below=u - slack, slack=slack
        ).found
        tails, rank = np.nonzero(found >= 0)
        (starts, heads, costs), new = self._arcs, found[tails, rank]
        at = starts[tails].astype(np.int64)
        self._arcs = Arcs(
            starts + np.searchsorted(tails, np.arange(len(starts))).astype(np.uint32),
            np.insert(heads, at, new),
            np.insert(costs, at, self._costs(tails, new)),
        )
        return len(new) > 0

    def flow(self, counts: Ids) -> Flow:
        partners, last = self._pairing.column_of.astype(np.int64), len(counts) - 1
        if counts[last] != counts[0]:
            partners[self._pairing.row_of[last]], partners[last] = partners[last], last
        return Flow(np.arange(len(counts)), partners, counts, self._duals()[1])

    def _duals(self) -> tuple[Values, Values]:
        rows, columns = self._pairing.row_duals, self._pairing.column_duals
        return self._unit * rows.astype(float), self._unit * columns.astype(float)

    def _make_feasible(self) -> None:
        """Give each row the highest dual that its arcs allow, and part the pairs that loosen."""
        (starts, heads, costs), pairing = self._arcs, self._pairing
        duals = np.minimum.reduceat(costs - pairing.column_duals[heads], starts[:-1])
        loose = (duals < pairing.row_duals) & (pairing.column_of != UNPAIRED)
        pairing.row_of[pairing.column_of[loose]] = UNPAIRED
        pairing.column_of[loose] = UNPAIRED
        pairing.row_duals[:] = duals

    def _costs(self, rows: Ids, columns: Ids) -> Ids:
        starts, goals = self._rows.take(rows, axis=0), self._columns.take(columns, axis=0)
        return whole(pair_costs(starts, goals, self._power), self._unit)
