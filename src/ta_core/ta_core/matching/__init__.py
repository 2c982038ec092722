"""The exact optimum: which robot goes to which target.

Small problems go to SciPy, which holds the cost of every pair. Large ones go to `multiscale`,
which needs Numba, holds a few pairs a point, and proves its answer by the duals. Neither is
imported before it is needed.
"""

from __future__ import annotations

import logging
import math
import time
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ta_core.matching.by_length import pair_up
from ta_core.matching.meter import metered, readings
from ta_core.model.errors import InputError
from ta_core.model.floor.paths import Floor, MappedFloor
from ta_core.model.geometry import Ids, Points

__all__ = ["MAX_PAIRS_ON_A_MAP", "Matching", "metered", "solve", "warm_up"]

MAX_PAIRS_ON_A_MAP = 25_000_000  # robots times targets; a map needs the length of every pair
_SMALL_PAIRS = 1_000_000
_SMALL_SIDE = 100  # with so few on one side, every pair is still linear memory
_PAIRS_WITHOUT_NUMBA = 250_000_000  # 2 GB
# Left to itself, pip replaces the NumPy that ROS was built with. Held to Ubuntu 22.04's, it picks
# Numba 0.58.0, which claims to run on that and does not.
_GET_NUMBA = f"`pip install 'numba!=0.58.0' numpy=={np.__version__}`"
_log = logging.getLogger(__name__)
_LARGEST = 1e150  # of a coordinate, whose square must be finite


@dataclass(frozen=True)
class Matching:
    """An assignment that is optimal, or within the `gap` that was asked for."""

    assignment: tuple[int | None, ...]  # for each robot its target's index, None for a spare
    distance: float  # the sum of the lengths
    cost: float  # the sum of the lengths, each raised to the power
    gap: float | None = None  # the duals prove no cost lower by over this share; None from SciPy


def solve(
    robots: ArrayLike,
    targets: ArrayLike,
    power: float = 1.0,
    floor: Floor | None = None,
    *,
    gap: float = 0.0,
) -> Matching:
    """Pair as many robots and targets as there can be, at the least sum of length**power.

    Lengths are those of the shortest paths on `floor`, such as a mission's, or else straight.
    With `gap`, a large problem may stop once its cost is proved within that share of the least.
    """
    starts, goals = _points(robots, "robots"), _points(targets, "targets")
    if not 0 < power < math.inf:
        raise InputError(f"power must be a finite number above 0, not {power:g}")
    if not 0 <= gap < 1:
        raise InputError(f"gap must be a fraction from 0 to below 1, not {gap:g}")
    if (taken := readings.get()) is None:
        return _solve(starts, goals, float(power), floor, gap)
    began = time.process_time()
    matching = _solve(starts, goals, float(power), floor, gap)
    taken.append((len(starts), len(goals), time.process_time() - began))
    return matching


def _solve(
    starts: Points, goals: Points, power: float, floor: Floor | None, allowed: float
) -> Matching:
    if not len(starts) or not len(goals):
        return Matching((None,) * len(starts), 0.0, 0.0)
    if isinstance(floor, MappedFloor):
        return _solve_on_map(starts, goals, power, floor)

    flipped = len(starts) > len(goals)
    fewer, more = (goals, starts) if flipped else (starts, goals)
    partners, gap = _match(fewer, more, power, allowed)
    lengths = _lengths(fewer, more, partners)
    cost = distance = float(lengths.sum())
    if power != 1:
        with np.errstate(over="ignore"):
            cost = float((lengths**power).sum())

    if not flipped:
        return Matching(tuple(partners.tolist()), distance, cost, gap)
    target_of = {robot: target for target, robot in enumerate(partners.tolist())}
    return Matching(tuple(map(target_of.get, range(len(starts)))), distance, cost, gap)


def _solve_on_map(starts: Points, goals: Points, power: float, floor: Floor) -> Matching:
    if len(starts) * len(goals) > MAX_PAIRS_ON_A_MAP:
        raise InputError(
            f"{len(starts):,} robots times {len(goals):,} targets is over the limit of "
            f"{MAX_PAIRS_ON_A_MAP:,} on a map"
        )
    lengths = floor.distances(starts, goals)
    longest = lengths.max(initial=0.0, where=np.isfinite(lengths)) or 1.0
    rows, columns = pair_up((lengths / longest) ** power)
    target_of, driven = (
        dict(zip(rows.tolist(), columns.tolist(), strict=True)),
        lengths[rows, columns],
    )
    with np.errstate(over="ignore"):
        cost = float((driven**power).sum())
    return Matching(tuple(map(target_of.get, range(len(starts)))), float(driven.sum()), cost)


def warm_up() -> None:
    """Compile the large-problem solver into Numba's cache, so that no later call waits for it."""
    if _has_numba():
        from ta_core.matching import multiscale

        for goals in np.ones((2, 2)), 2 * np.eye(2):  # for the simplex, and for augmenting paths
            multiscale.match(np.eye(2), goals, 1.0)


@cache
def _has_numba() -> bool:
    """Return whether Numba imports. One that does not fit this NumPy is passed over."""
    if not find_spec("numba"):
        return False
    try:
        import_module("ta_core.matching.jit")
    except Exception as error:  # a mismatch raises ImportError, SystemError or AttributeError
        _log.warning("Numba does not load (%s), so SciPy solves this; %s", error, _GET_NUMBA)
        return False
    return True


def _points(points: ArrayLike, name: str) -> Points:
    array = np.asarray(points, dtype=np.float64)
    if array.size and array.shape[-1:] != (2,):
        raise InputError(f"{name} must be a list of [x, y], not an array of shape {array.shape}")
    if not np.abs(array).max(initial=0.0) < _LARGEST:
        raise InputError(f"{name} must have finite coordinates, under {_LARGEST:g}")
    return array.reshape(-1, 2)


def _match(fewer: Points, more: Points, power: float, gap: float) -> tuple[Ids, float | None]:
    pairs = len(fewer) * len(more)
    if pairs > _SMALL_PAIRS and len(fewer) > _SMALL_SIDE:
        if _has_numba():
            from ta_core.matching import multiscale

            return multiscale.match(fewer, more, power, gap)
        if pairs > _PAIRS_WITHOUT_NUMBA:
            raise InputError(
                f"matching {len(fewer):,} points to {len(more):,} takes {8e-9 * pairs:.1f} GB "
                f"on SciPy alone, and a fraction of that with Numba: {_GET_NUMBA}"
            )
    return _match_densely(fewer, more, power), None


def _match_densely(fewer: Points, more: Points, power: float) -> Ids:
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    costs = cdist(fewer, more)
    if power == 1:
        partners: Ids = linear_sum_assignment(costs)[1]
        return partners
    longest = costs.max()
    while True:
        with np.errstate(over="ignore"):  # SciPy takes an infinite cost as a forbidden pair
            costs /= longest or 1.0
            costs **= power
        partners = linear_sum_assignment(costs)[1]
        previous, longest = longest, _lengths(fewer, more, partners).max()
        if not longest or (longest / previous) ** power > 1e-280:
            return partners
        cdist(fewer, more, out=costs)  # the costs underflowed: again, in units of the longest


def _lengths(fewer: Points, more: Points, partners: Ids) -> NDArray[np.float64]:
    offsets = fewer - more.take(partners, axis=0)
    return np.hypot(offsets[:, 0], offsets[:, 1])
