"""Where free targets are most likely: a price on each, from the robots that nobody has heard of.

Those robots are somewhere out of earshot of the known ones, and each wants a near target. So
spread them evenly over that ground and send them to the targets by entropic optimal transport
(Sinkhorn's iteration). Its dual is a length: the detour that is worth making to avoid a target,
for the chance that a stranger takes it first.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ta_core.model.geometry import Points
from ta_core.model.mission import Mission

_FINEST = 250  # robots; a larger fleet gets prices that are no finer than this one's
_ROUNDS = 8
_LEAST_DEMAND = 0.1  # robots: a target that draws fewer is as good as free
_MAX_POWER = 6.0  # above it, the costs of near goals would vanish in rounding


def prices(mission: Mission, known: Points, targets: Points) -> NDArray[np.float64]:
    """Return a length to add to each drive to `targets`, given where the `known` robots are."""
    arena, count = mission.arena, min(mission.robot_count, _FINEST)
    strangers = mission.robot_count - len(known)
    if not (strangers and len(targets)):
        return np.zeros(len(targets))
    spacing = max(math.sqrt(arena.width * arena.height / count), arena.side / count)
    xs, ys = (
        np.linspace(low, high, 2 * math.ceil(1.2 * (high - low) / spacing) + 1)[1::2]
        for low, high in ((arena.xmin, arena.xmax), (arena.ymin, arena.ymax))
    )
    spots = np.column_stack([np.repeat(xs, len(ys)), np.tile(ys, len(xs))])
    spots = spots[cKDTree(known).query(spots)[0] > mission.r_comm]
    if not len(spots):
        return np.zeros(len(targets))

    appeal = np.exp(-cdist(spots, targets) / spacing) + 1e-12
    share = np.ones(len(targets))
    for _ in range(_ROUNDS):
        demand = (strangers / len(spots) / (appeal @ share)) @ appeal
        share = 1 / np.maximum(demand, 1)
    crowding = min(mission.robot_count / mission.target_count, 1) ** 2
    price = crowding * spacing * np.log(np.maximum(demand, _LEAST_DEMAND))
    return np.asarray(price - price.min())


def costs(mission: Mission, lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return what to minimise the sum of, for drives of these lengths with their prices."""
    return np.asarray((lengths / mission.arena.diagonal) ** min(mission.power, _MAX_POWER))
