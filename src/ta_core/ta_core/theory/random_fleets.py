"""Theorem 4's conditions on uniformly random fleets, found by simulation.

Robots can drive exactly the optimum when, at the start, they form one network and between them
see every target. `bounds` gives sizes that guarantee it; this finds the size that does.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial import cKDTree
from scipy.special import betaincinv

from ta_core.model.errors import InputError
from ta_core.model.geometry import Ids, Points, ceil
from ta_core.theory.bounds import penrose, theorem12

__all__ = ["SimulatedSize", "TooLargeToSimulate", "simulated_size"]

_USUAL_WORK = 1_500_000  # robots placed over all trials: a few seconds
_MOST_WORK = 20_000_000  # unless the caller sets the number of trials
_LARGEST_FLEET = 1_000_000  # its links take about 1.5 GB


class TooLargeToSimulate(InputError):
    """The formulas still hold, but a simulation would take too long."""


@dataclass(frozen=True)
class SimulatedSize:
    """The fleet size from which on random fleets met Theorem 4's conditions often enough."""

    robots: int
    low: int  # the 95% confidence interval
    high: int
    trials: int


def simulated_size(
    r_comm: float,
    r_sense: float,
    probability: float,
    *,
    side: float = 1.0,
    trials: int | None = None,
    seed: int = 0,
    progress: Callable[[range], Iterable[int]] = iter,
) -> SimulatedSize:
    """Return how many robots are connected and see as many targets, with this probability.

    The interval holds the sizes at which the Clopper-Pearson interval of the share of successes
    holds `probability`, up to Theorem 12's size. `progress` wraps the loop over the trials.
    """
    guaranteed = theorem12(r_comm, r_sense, probability, side=side)
    if seed < 0:
        raise InputError(f"seed must be 0 or more, not {seed}")
    # A first guess at a size that is safely too large. It grows below if it is not.
    guess = penrose(min(r_comm, r_sense), 1 - (1 - probability) / 8, side=side)
    largest = min(guaranteed, ceil(1.5 * guess) + 20)
    trials = _trials(trials, largest, probability)
    while True:
        successes = np.zeros(largest, dtype=np.int64)
        for trial in progress(range(trials)):
            robots, targets = (
                np.random.default_rng([seed, trial, stream]).random((largest, 2))
                for stream in range(2)
            )
            successes += ready_by_size(robots, targets, r_comm / side, r_sense / side)
        counts, count_at = np.unique(successes, return_inverse=True)
        low, high = (limit[count_at] for limit in share_interval(counts, trials))
        if low[-1] >= probability or largest == guaranteed:
            break
        largest = min(guaranteed, ceil(1.5 * largest))

    def enough(share: NDArray[np.float64]) -> int:
        # From the top down: one robot is always connected, so the share first falls with size.
        too_few = np.flatnonzero(share < probability)
        return min(int(too_few[-1]) + 2, guaranteed) if len(too_few) else 1

    return SimulatedSize(enough(successes / trials), enough(high), enough(low), trials)


def _trials(asked: int | None, robots: int, probability: float) -> int:
    fewest = ceil(5 / (1 - probability))  # with fewer, no count of successes would be evidence
    if asked is not None and asked < fewest:
        raise InputError(f"probability {probability} takes at least {fewest} trials, not {asked}")
    if robots > _LARGEST_FLEET:
        raise TooLargeToSimulate(f"fleets of more than {_LARGEST_FLEET:,} robots are not simulated")
    trials = asked or max(fewest, 100, min(2000, _USUAL_WORK // robots))
    if asked is None and trials * max(robots, 300) > _MOST_WORK:  # a trial has a fixed cost too
        raise TooLargeToSimulate(
            f"{trials:,} fleets of {robots:,} robots would take minutes or more; "
            f"set trials to {trials} to run them anyway"
        )
    return trials


def share_interval(
    successes: ArrayLike, trials: int
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Return the Clopper-Pearson 95% interval of a probability."""
    k = np.asarray(successes)
    low = np.where(k > 0, betaincinv(np.maximum(k, 1), trials - k + 1, 0.025), 0.0)
    high = np.where(k < trials, betaincinv(k + 1, np.maximum(trials - k, 1), 0.975), 1.0)
    return low, high


def ready_by_size(
    robots: Points, targets: Points, r_comm: float, r_sense: float
) -> NDArray[np.bool_]:
    """Return at [n - 1] whether the first n robots are connected and see the first n targets."""
    last_needed = np.maximum.accumulate(_first_seen_by(robots, targets, r_sense))
    return _connected_by_size(robots, r_comm) & (last_needed <= np.arange(len(robots)))


def _connected_by_size(robots: Points, r_comm: float) -> NDArray[np.bool_]:
    count, half = len(robots), len(robots) // 2
    if r_comm >= math.sqrt(2):
        return np.ones(count, dtype=bool)
    if half * math.pi * r_comm**2 > 10:  # so dense that the later half likely just joins on
        early = _connected_by_size(robots[:half], r_comm)
        if early[-1] and cKDTree(robots[:half]).query(robots[half:])[0].max() <= r_comm:
            return np.concatenate([early, np.ones(count - half, dtype=bool)])
    # A link appears with its later robot. With that id as its weight, the minimum spanning
    # forest holds a spanning forest of the first n robots, for every n at once.
    earlier, later = cKDTree(robots).query_pairs(r_comm, output_type="ndarray").T
    forest = minimum_spanning_tree(coo_matrix((later, (earlier, later)), shape=(count, count)))
    links = np.bincount(forest.data.astype(np.int64), minlength=count).cumsum()
    return np.asarray(links == np.arange(count))


def _first_seen_by(robots: Points, targets: Points, r_sense: float) -> Ids:
    """Return for each target the lowest id that sees it, or the number of robots if none does."""
    count = len(robots)
    if r_sense >= math.sqrt(2):
        return np.zeros(len(targets), dtype=np.int64)
    first = np.full(len(targets), count, dtype=np.int64)
    start, batch = 0, ceil(0.5 / r_sense**2)  # few enough to keep the sightings few
    while start < count and len(unseen := np.flatnonzero(first == count)):
        seen = cKDTree(robots[start : start + batch]).sparse_distance_matrix(
            cKDTree(targets[unseen]), r_sense, output_type="ndarray"
        )
        np.minimum.at(first, unseen[seen["j"]], start + seen["i"])
        start, batch = start + batch, 2 * batch
    return first


def connected(robots: Points, r_comm: float) -> bool:
    """Return whether robots in the unit square form one network, without listing most links."""
    # Lemma 5's grid: robots in one cell, or in two that share a side, are within range.
    b = ceil(math.sqrt(5) / r_comm)
    columns, rows = np.minimum((robots * b).astype(np.int32), b - 1).T
    cells = columns * b + rows
    occupied = np.zeros(b * b, dtype=bool)
    occupied[cells] = True
    islands, count = ndimage.label(occupied.reshape(b, b))
    if count == 1:
        return True
    # Every other link has an end off the largest island, and spans at most three cells.
    mainland = np.bincount(islands.ravel())[1:].argmax() + 1
    offshore = (islands > 0) & (islands != mainland)
    near = ndimage.maximum_filter(offshore, size=7).ravel()[cells]
    island = islands.ravel()[cells[near]] - 1
    tree = cKDTree(robots[near], balanced_tree=False, compact_nodes=False)
    one, other = island[tree.query_pairs(r_comm, output_type="ndarray")].T
    apart = one != other
    links = coo_matrix((np.ones(apart.sum()), (one[apart], other[apart])), shape=(count, count))
    return bool(connected_components(links, directed=False, return_labels=False) == 1)
