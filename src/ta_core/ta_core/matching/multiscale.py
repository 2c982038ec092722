"""Large problems: solve a coarser one for a guess at the duals, refine, and prove the result.

1. Coincident points become one weighted point. Groups of four neighbours make a coarser problem,
   which is solved first, and whose duals give a guess at the finer ones.
2. Each point keeps its eight cheapest pairs under that guess (`start`), and the problem is solved
   on those alone: by augmenting paths where they suit it (`assignment`), or else by a network
   simplex (`transport`).
3. A k-d tree prices all pairs against the new duals without listing them (`pricing`). Pairs that
   would lower the cost are added, and step 2 goes on until there are none.
4. A separate check computes the duality gap. An answer that it does not prove is never returned.

With an allowed gap, `shortcut` may replace steps 2 and 3 for the finest problem.
"""

from __future__ import annotations

import math

import numpy as np

from ta_core.matching.assignment import assign
from ta_core.matching.crowd import Crowd, Values, pair_costs
from ta_core.matching.pricing import cheapest
from ta_core.matching.shortcut import near_optimum
from ta_core.matching.start import TIE, start_from
from ta_core.matching.transport import Flow, transport
from ta_core.model.geometry import Ids, Points

_GROUP = 4  # places that become one, a level up
_COARSEST = 16
_PROVED = 1e-9  # the largest duality gap, as a share of the cost
_IGNORED_SHARE = 0.8  # of an allowed gap: what the gains that the simplex ignores may add up to
_UNDERFLOW = 1e-280


def match(fewer: Points, more: Points, power: float, allowed: float = 0.0) -> tuple[Ids, float]:
    """Return a partner in `more` for each of `fewer`, and the relative duality gap.

    The cost may exceed the optimum by the share `allowed` of that.
    """
    span = math.hypot(*np.ptp(np.concatenate([fewer, more]), axis=0))
    if (of_cost := allowed / (1 + allowed)) > _PROVED:
        partners, gap = _attempt(fewer, more, power, span, from_coarse=True, gap=of_cost)
        if gap <= of_cost:
            return partners, gap
    partners, gap = _attempt(fewer, more, power, span, from_coarse=True)
    longest = math.inf
    while gap > _PROVED / 10:
        # The costs drowned in the rounding of duals that dwarfed them, or underflowed. Duals that
        # start from nothing stay near the size of the costs, which is now known better.
        previous, longest = longest, float(pair_costs(fewer, more[partners], 1.0).max())
        if longest >= previous:
            break
        partners, gap = _attempt(fewer, more, power, longest, from_coarse=False)
    if not gap <= _PROVED:
        raise ArithmeticError(f"the matching is not proved optimal: its gap is {gap:.1e}")
    return partners, gap


@np.errstate(over="ignore")  # in a smaller unit, a pair that nobody uses may cost infinity
def _attempt(
    fewer: Points,
    more: Points,
    power: float,
    longest: float,
    *,
    from_coarse: bool,
    gap: float = 0.0,
) -> tuple[Ids, float]:
    scale = math.ldexp(1.0, -math.frexp(longest)[1])  # exact, and `longest` costs under 1
    rows, row_members = Crowd.gather(fewer * scale)
    columns, column_members = Crowd.gather(more * scale)
    if from_coarse:
        flow = _refine(rows, columns, power, gap, finest=True)
    else:
        step = (longest * scale) ** power / len(fewer)
        start = start_from(rows, columns, power, np.zeros(len(rows.places)))
        flow = transport(rows, columns, power, start, step)
    partners = np.empty(len(fewer), dtype=np.int64)
    starts = _members(rows, row_members, np.repeat(flow.rows, flow.amounts))
    partners[starts] = _members(columns, column_members, np.repeat(flow.columns, flow.amounts))
    return partners, duality_gap(rows, columns, power, flow)


def duality_gap(rows: Crowd, columns: Crowd, power: float, flow: Flow) -> float:
    """Return the most by which any other flow can be cheaper, as a share of this one's cost.

    For any column duals v, each row pays at least its least `cost - v` over all columns. The gap
    is what the rows pay above that, plus what the columns left over would take off the bill.
    Nothing that the solvers did is trusted.
    """
    left_over = columns.counts - np.bincount(flow.columns, flow.amounts, len(columns.counts))
    placed = np.bincount(flow.rows, flow.amounts, len(rows.counts))
    if (placed != rows.counts).any() or (left_over < 0).any():
        raise ArithmeticError("the flow is not a matching")
    starts = rows.places[flow.rows]
    costs = pair_costs(starts, columns.places[flow.columns], power)
    cost = float((flow.amounts * costs).sum())
    if cost < _UNDERFLOW:
        return float((starts != columns.places[flow.columns]).any())
    slack = _PROVED / 100 * cost / placed.sum()
    paid = costs - flow.duals[flow.columns]
    least = cheapest(starts, columns.places, flow.duals, power, below=paid - slack, slack=slack)[0]
    rounding = np.spacing(np.abs(paid))
    overpaid = (flow.amounts * (paid - least[:, 0] + slack + rounding)).sum()
    unused = (left_over * (flow.duals.max() - flow.duals)).sum()
    return float(overpaid + unused) / cost


def _refine(rows: Crowd, columns: Crowd, power: float, gap: float, finest: bool = False) -> Flow:
    coarse_rows, coarse_columns = (
        crowd.coarsened(_GROUP) if len(crowd.places) > _COARSEST else crowd
        for crowd in (rows, columns)
    )
    guess: Values = np.zeros(len(rows.places))
    if coarse_rows is not rows or coarse_columns is not columns:
        coarse = _refine(coarse_rows, coarse_columns, power, gap)
        duals = coarse.duals
        slack = TIE * float(np.abs(duals).max())
        guess = cheapest(rows.places, coarse_columns.places, duals, power, slack=slack)[0][:, 0]
        if gap and finest:
            pairs = (
                _split(rows, coarse_rows, np.repeat(coarse.rows, coarse.amounts)),
                _split(columns, coarse_columns, np.repeat(coarse.columns, coarse.amounts)),
            )
            if flow := near_optimum(rows, columns, pairs, power, guess, gap):
                return flow
    start = start_from(rows, columns, power, guess)
    flow = assign(rows, columns, power, start, exact=finest)
    return flow or transport(rows, columns, power, start, gap=_IGNORED_SHARE * gap)


def _split(fine: Crowd, coarse: Crowd, places: Ids) -> Ids:
    """Return, for each mention of a coarse place, one of its fine places that still has a point."""
    return _members(coarse, np.repeat(np.arange(len(fine.counts)), fine.counts), places)


def _members(crowd: Crowd, members: Ids, places: Ids) -> Ids:
    """Return, for each mention of a place, another of the points that stand on it."""
    order = np.argsort(places, kind="stable")
    ordered = places[order]
    nth = np.arange(len(places)) - np.searchsorted(ordered, ordered)
    chosen = np.empty_like(places)
    chosen[order] = members[(np.cumsum(crowd.counts) - crowd.counts)[ordered] + nth]
    return chosen
