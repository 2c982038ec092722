"""The paper's formulas, under the paper's names, for a square of any `side`.

Robots and targets are equal in number and uniformly random. Ranges and distances are in the
unit of `side`. Equation numbers are those of Yu, Chung and Voulgaris, arXiv:1308.3956v3.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from ta_core.model.errors import InputError
from ta_core.model.geometry import ceil

__all__ = [
    "corollary6",
    "corollary18",
    "corollary19",
    "lemma5",
    "lemma11",
    "lemma14",
    "penrose",
    "theorem12",
    "theorem16",
]

# The paper proves only that C exists. In Fig. 6, D*/√(n ln n) is under 0.5 from 50 robots on.
_C = 0.5
_SMALLEST_RANGE = 1e-6  # of the side


def penrose(r_comm: float, probability: float, *, side: float = 1.0) -> int:
    """Return the fleet size that (4) estimates to be connected with this probability.

    The estimate is asymptotic and ignores the walls, so it is too low and guarantees nothing.
    """
    from scipy.special import lambertw

    area = math.pi * _in_sides("r_comm", r_comm, side) ** 2
    _check_probability(probability)
    # The larger root of n·area − ln n = −ln(−ln p). With no root, every n is above the line.
    argument = area * math.log(probability)
    if argument <= -1 / math.e:
        return 1
    return ceil(-lambertw(argument, -1).real / area)


def lemma5(r_comm: float, probability: float, *, side: float = 1.0) -> int:
    """Return (7): a fleet this large is connected with at least this probability."""
    b = _cells_a_side(math.sqrt(5), _in_sides("r_comm", r_comm, side))
    return _to_occupy(b**2, of=b**2, probability=probability)


def corollary6(r_comm: float, probability: float, *, side: float = 1.0) -> int:
    """Return (8): Lemma 5's guarantee, from a robot in only every other row of cells."""
    b = _cells_a_side(math.sqrt(5), _in_sides("r_comm", r_comm, side))
    return _to_occupy(b**2 / 2 + b, of=b**2, probability=probability)


def lemma11(r_sense: float, probability: float, *, side: float = 1.0) -> int:
    """Return (14): a fleet this large sees every target with at least this probability."""
    b = _cells_a_side(math.sqrt(2), _in_sides("r_sense", r_sense, side))
    return _to_occupy(b**2, of=b**2, probability=probability)


def theorem12(r_comm: float, r_sense: float, probability: float, *, side: float = 1.0) -> int:
    """Return (15): a fleet this large is connected and sees every target, so can drive just D*."""
    # (15) is the formula of (7) and (14) on the finer of their two grids.
    return max(lemma5(r_comm, probability, side=side), lemma11(r_sense, probability, side=side))


def lemma14(robots: int, regions: int) -> float:
    """Return a bound on the mean number of robots left without a target in their own region."""
    _check_count("robots", robots)
    _check_count("regions", regions)
    return math.sqrt(robots * (regions - 1) / 2)


def theorem16(robots: int, regions: Sequence[int], *, c: float = _C, side: float = 1.0) -> float:
    """Return (17), a bound on Strategy 2's mean distance.

    `regions` is the number of regions at each level, coarsest first: (1, 9, 81).
    """
    for count in regions:
        _check_count("regions", count)
    if not regions or regions[0] != 1 or any(fine % coarse for coarse, fine in pairwise(regions)):
        raise InputError(
            f"regions must start at 1, each a multiple of the one before, not {list(regions)}"
        )
    within = _within_cells(robots, c, side)
    return within + side * sum(math.sqrt(robots * m / above) for above, m in pairwise(regions))


def corollary18(robots: int, cells: int, *, c: float = _C, side: float = 1.0) -> float:
    """Return (20), a bound on Strategy 4's mean distance. `cells` is m = ⌈√2·side / r_comm⌉²."""
    return theorem16(robots, (1, cells), c=c, side=side) + side * (2 * math.sqrt(cells) + 2)


def corollary19(robots: int, cells: int, *, c: float = _C, side: float = 1.0) -> float:
    """Return (22), a bound on Strategy 5's mean distance. `cells` is as in `corollary18`."""
    _check_count("cells", cells)
    b = math.sqrt(cells)
    return _within_cells(robots, c, side) + side * (2 * math.sqrt(robots * b) + 4 * b + 2)


def _within_cells(robots: int, c: float, side: float) -> float:
    """Lemma 15: the distance that robots drive to targets in their own cells."""
    _check_count("robots", robots)
    _check_size("c", c)
    _check_size("side", side)
    return side * c * math.sqrt(robots * math.log(robots))


def _cells_a_side(span: float, reach: float) -> int:
    """Return how finely to cut the unit square for `span` cell sides to be within `reach`."""
    return max(1, ceil(span / reach))


def _to_occupy(cells: float, *, of: int, probability: float) -> int:
    """Return how many robots leave none of `cells` given cells empty, by the union bound."""
    _check_probability(probability)
    return max(1, ceil(of * math.log(cells / (1 - probability))))


def _in_sides(name: str, reach: float, side: float) -> float:
    _check_size("side", side)
    if not reach > 0:
        raise InputError(f"{name} must be above 0, not {reach:g}")
    if reach < _SMALLEST_RANGE * side:
        raise InputError(
            f"{name} {reach:g} is under a millionth of the side, {side:g}; "
            "are they in the same unit?"
        )
    return min(reach / side, 1 / _SMALLEST_RANGE)  # an unlimited range, kept finite


def _check_probability(probability: float) -> None:
    if not 0 < probability < 1:
        raise InputError(f"probability must be above 0 and below 1, not {probability:g}")


def _check_size(name: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{name} must be a finite number above 0, not {value:g}")


def _check_count(name: str, value: int) -> None:
    if not (value >= 1 and value % 1 == 0):
        raise InputError(f"{name} must be a whole number of at least 1, not {value}")
