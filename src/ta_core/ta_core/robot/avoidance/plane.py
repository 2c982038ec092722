"""Plane geometry on complex numbers: distances between points, segments, paths and a box."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Box, Lengths, Vectors

Path = Sequence[complex]  # two points or more, or none


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 0j


def nearest_on(start: complex, end: complex, point: complex) -> complex:
    """Return the point of a segment that is nearest to `point`."""
    if start == end:
        return start
    share = ((point - start) / (end - start)).real
    return start if share <= 0 else end if share >= 1 else start + (end - start) * share


def passes(start: complex, end: complex, point: complex) -> float:
    """Return how near a segment comes to `point`."""
    return abs(nearest_on(start, end, point) - point)


def between(a: complex, b: complex, c: complex, d: complex) -> float:
    """Return the distance between the segments ab and cd."""

    def straddles(start: complex, end: complex, p: complex, q: complex) -> bool:
        across = (end - start) * 1j
        return dot(across, p - start) * dot(across, q - start) < 0

    if straddles(a, b, c, d) and straddles(c, d, a, b):
        return 0.0
    return min(passes(a, b, c), passes(a, b, d), passes(c, d, a), passes(c, d, b))


def length(path: Path) -> float:
    return sum(abs(end - start) for start, end in pairwise(path))


def locate(path: Path, point: complex) -> tuple[float, float]:
    """Return how near `path` comes to `point`, and how far from its start that is."""
    least, where, before = math.inf, 0.0, 0.0
    for start, end in pairwise(path):
        nearest = nearest_on(start, end, point)
        if (gap := abs(nearest - point)) < least:
            least, where = gap, before + abs(nearest - start)
        before += abs(end - start)
    return least, where


def cut(path: Path, most: float) -> list[complex]:
    """Return `path` up to a length of `most`."""
    kept = [path[0]]
    for start, end in pairwise(path):
        if abs(end - start) > most:
            return [*kept, start + unit(end - start) * most]
        kept.append(end)
        most -= abs(end - start)
    return kept


class Samples(NamedTuple):
    """Points along a path, with the path's direction at each, and the distance from its start."""

    places: Vectors
    directions: Vectors
    along: Lengths

    def beside(self, path: Path) -> tuple[Lengths, Lengths]:
        """Return each point's distance from `path`, and the cosine between the two paths there."""
        bends = np.array(path)
        legs = bends[1:] - bends[:-1] + 1e-12
        offsets = self.places[:, None] - bends[:-1]
        gaps = np.abs(offsets - legs * (offsets / legs).real.clip(0, 1))
        nearest = legs[gaps.argmin(axis=1)]
        return gaps.min(axis=1), (self.directions * nearest.conj()).real / np.abs(nearest)


def sample(path: Path, spacing: float, most: float = math.inf) -> Samples:
    """Return points at most `spacing` apart, to the end of `path` or a length of `most`."""
    places, directions, along, before = [path[0]], [unit(path[1] - path[0])], [0.0], 0.0
    for start, end in pairwise(cut(path, most)):
        count = math.ceil(abs(end - start) / spacing)
        shares = [step / count for step in range(1, count + 1)]
        places += [start + (end - start) * share for share in shares]
        along += [before + abs(end - start) * share for share in shares]
        directions += [unit(end - start)] * count
        before += abs(end - start)
    return Samples(np.array(places), np.array(directions), np.array(along))


def clamp(box: Box, point: complex) -> complex:
    return complex(*box.nearest((point.real, point.imag)))


def to_wall(box: Box, point: complex, direction: complex) -> float:
    """Return how far a robot can go in a unit `direction` without going further out of `box`."""
    room = math.inf
    for at, step, low, high in (
        (point.real, direction.real, box.xmin, box.xmax),
        (point.imag, direction.imag, box.ymin, box.ymax),
    ):
        if abs(step) > 1e-9:
            room = min(room, ((high if step > 0 else low) - at) / step)
    return max(room, 0.0)
