"""Prices on targets, for the chance that a robot which nobody has heard of takes them first.

The unknown robots are out of radio range of the known ones, and each wants a near target. So
spread them evenly over that area and send them to the targets by entropic optimal transport
(Sinkhorn's iteration). Its dual is a length: the detour that is worth making to avoid a target.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ta_core.model.floor.paths import Floor, MappedFloor
from ta_core.model.geometry import Points
from ta_core.model.mission import Mission

_MAX_RESOLUTION = 250  # robots; a larger fleet gets prices that are no finer than this one's
_ITERATIONS = 8
_MIN_DEMAND = 0.1  # robots: a target that draws fewer is as good as free
_MAX_POWER = 6.0  # above it, the costs of near goals would vanish in rounding


def prices(mission: Mission, known: Points, targets: Points) -> NDArray[np.float64]:
    """Return a length to add to each drive to `targets`, given where the `known` robots are."""
    floor, count = mission.floor, min(mission.robot_count, _MAX_RESOLUTION)
    unknown = mission.robot_count - len(known)
    if not (unknown and len(targets)):
        return np.zeros(len(targets))
    spacing = _spacing(floor, count)
    samples = unheard_places(mission, known, count)
    if not len(samples):
        return np.zeros(len(targets))

    kernel = np.exp(-floor.distances(samples, targets) / spacing) + 1e-12
    share = np.ones(len(targets))
    for _ in range(_ITERATIONS):
        demand = (unknown / len(samples) / (kernel @ share)) @ kernel
        share = 1 / np.maximum(demand, 1)
    occupancy = min(mission.robot_count / mission.target_count, 1) ** 2
    price = occupancy * spacing * np.log(np.maximum(demand, _MIN_DEMAND))
    return np.asarray(price - price.min())


def unheard_places(mission: Mission, known: Points, count: int) -> Points:
    """Return those of about `count` even places on the floor that no `known` robot could hear."""
    samples = _spread(mission.floor, _spacing(mission.floor, count))
    gaps, nearest = cKDTree(known).query(samples)
    heard = gaps <= mission.r_comm
    if mission.walls_block_radio:
        heard[heard] = mission.floor.in_sight(known[nearest[heard]], samples[heard])
    return np.asarray(samples[~heard])


def _spacing(floor: Floor, count: int) -> float:
    return max(math.sqrt(floor.area / count), floor.box.side / count)


def _spread(floor: Floor, spacing: float) -> Points:
    """Return points all over the floor, a little under `spacing` apart."""
    if isinstance(floor, MappedFloor):
        return floor.sites(floor.grid(spacing))[1]
    box = floor.box
    xs, ys = (
        np.linspace(low, high, 2 * math.ceil(1.2 * (high - low) / spacing) + 1)[1::2]
        for low, high in ((box.xmin, box.xmax), (box.ymin, box.ymax))
    )
    return np.column_stack([np.repeat(xs, len(ys)), np.tile(ys, len(xs))])


def costs(mission: Mission, lengths: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the assignment's cost matrix for these lengths: scaled, and raised to `power`."""
    return np.asarray((lengths / mission.floor.diameter) ** min(mission.power, _MAX_POWER))
