"""Plane geometry on complex numbers: distances between points, segments and a box."""

from __future__ import annotations

import math

from ta_core.model.geometry import Box


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 0j


def nearest_on(start: complex, end: complex, point: complex) -> complex:
    """Return the point of a segment that is nearest to `point`."""
    if start == end:
        return start
    return start + (end - start) * min(max(((point - start) / (end - start)).real, 0.0), 1.0)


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
