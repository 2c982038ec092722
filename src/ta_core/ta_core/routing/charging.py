"""When a robot must charge, where, and for how long. Planner and robot go by these same rules.

Charge is counted in metres that may be planned on, which leaves out a reserve. A robot drives to a
place only if it can still reach a charger from there. Otherwise it goes by way of a charger, or by
a chain of them.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Lengths
from ta_core.model.mission import Settings

_RESERVE, _DETOURS = 0.03, 1.15  # for bodies: of the range, and on each length
_ROUNDING, _STEPS_ASIDE = 1.001, 16  # for points: on each length, and tolerances at a charger
_TOP_UP = 4.0  # diameters of the floor: enough to be worth the way to a charger


def usable(body: Settings, level: float, full_range: float) -> float:
    """Return the metres that a robot may plan on, at this share of a full charge."""
    if body.ideal:
        return level * full_range / _ROUNDING - _STEPS_ASIDE * body.tolerance
    return (level - _RESERVE) * full_range / _DETOURS


def reserve(body: Settings) -> float:
    """Return the metres that a robot has left when it has none that are `usable`."""
    return -usable(body, 0.0, body.battery.range) if body.battery else 0.0


def top_up(body: Settings, full: float) -> float:
    """Return the least charge with which a robot that carries nothing leaves a charger."""
    return min(full / 2, _TOP_UP * body.floor.diameter)


class Ways(NamedTuple):
    """For each of some places, the lengths that decide where to charge."""

    out: list[list[float]]  # to each charger
    onward: list[list[float]]  # from each charger, by way of others if need be; or infinity
    back: list[float]  # to the nearest charger; 0 if there is none at all


def ways(to_chargers: Lengths, from_chargers: Lengths, between: Lengths, full: float) -> Ways:
    """Take the lengths by place and charger, and between chargers. `full` is `usable`."""
    if not len(between):
        return Ways([[]] * len(to_chargers), [[]] * len(to_chargers), [0.0] * len(to_chargers))
    back = to_chargers.min(axis=1)
    last = np.where(from_chargers + back[:, None] <= full, from_chargers, math.inf)
    hops = np.where(between <= full, between, math.inf)
    while np.isinf(last).any():
        shorter = np.minimum(last, (last[:, None, :] + hops).min(axis=2))
        if (shorter >= last).all():
            break
        last = shorter
    return Ways(to_chargers.tolist(), last.tolist(), back.tolist())


def choose_charger(reach: float, out: Sequence[float], costs: Sequence[float]) -> int:
    """Return the charger in `reach` with the least way `out` plus cost, or -1 if none is finite.

    The nearest always counts as in reach, as that is what the reserve is for.
    """
    reach, best, least = max(reach, min(out, default=0.0)), -1, math.inf
    for charger, length in enumerate(out):
        if length <= reach and length + costs[charger] < least:
            best, least = charger, length + costs[charger]
    return best
