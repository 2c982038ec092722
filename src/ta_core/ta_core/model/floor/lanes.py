"""One-way lanes: rectangles of floor in which a robot does not drive against one direction."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.geometry import Mask, Point, Vectors

_MOST_SLACK = 0.5  # metres that a straight stretch may lead backwards, as in crossing a lane
_PAIRS = 500_000  # of a segment and a lane, at once


class Lane(NamedTuple):
    """The rectangle that is `width` across, round the line from `start` to `end`."""

    start: Point
    end: Point
    width: float

    def arrows(self) -> list[tuple[Point, Point]]:
        """Return lines that show it: chevrons along its middle."""
        start, way = complex(*self.start), complex(*self.end) - complex(*self.start)
        count = min(max(round(abs(way) / (2 * self.width)), 1), 50)
        back = -way / abs(way) * min(self.width, abs(way)) / 4
        tips = (start + way * (step + 0.5) / count - back / 2 for step in range(count))
        ends = ((tip, tip + back * (1 + side)) for tip in tips for side in (1j, -1j))
        return [((a.real, a.imag), (b.real, b.imag)) for a, b in ends]


class OneWay:
    """The lanes of a floor. Points are complex numbers, x + iy."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        self._starts = np.array([complex(*lane.start) for lane in lanes], dtype=complex)
        ways = np.array([complex(*lane.end) for lane in lanes], dtype=complex) - self._starts
        self._lengths, self._turns = np.abs(ways), ways.conj() / np.abs(ways)
        self._halves = np.array([lane.width / 2 for lane in lanes])
        self._slack = min(_MOST_SLACK, self._halves.min(initial=1), self._lengths.sum() / 4)

    @property
    def corners(self) -> Vectors:
        """Places just outside each lane's corners, at which a path round it bends."""
        along = np.outer(self._lengths, [-1e-3, -1e-3, 1.001, 1.001])
        across = np.outer(self._halves, [-1.001, 1.001, -1.001, 1.001])
        corners = self._starts[:, None] + (along + 1j * across) / self._turns[:, None]
        return np.asarray(corners.ravel())

    def allows(self, starts: Vectors, ends: Vectors) -> Mask:
        """Return which segments a robot may drive."""
        starts, ends = np.broadcast_arrays(starts, ends)
        allowed = np.ones(len(starts), dtype=bool)
        step = max(1, _PAIRS // max(len(self._starts), 1))
        for first in range(0, len(starts) * bool(len(self._starts)), step):
            part = slice(first, first + step)
            allowed[part] = self._backwards(starts[part], ends[part]) <= self._slack
        return allowed

    def _backwards(self, starts: Vectors, ends: Vectors) -> np.typing.NDArray[np.float64]:
        """Return how far each segment leads against the lanes that it is in."""
        here = (starts[:, None] - self._starts) * self._turns
        way = (ends - starts)[:, None] * self._turns
        enters, leaves = np.zeros(here.shape), np.ones(here.shape)
        for at, step, low, high in (
            (here.real, way.real, 0.0, self._lengths),
            (here.imag, way.imag, -self._halves, self._halves),
        ):
            step = np.where(np.abs(step) < 1e-12, 1e-12, step)
            one, other = (low - at) / step, (high - at) / step
            enters = np.maximum(enters, np.minimum(one, other))
            leaves = np.minimum(leaves, np.maximum(one, other))
        return np.asarray(((leaves - enters).clip(0) * (-way.real).clip(0)).sum(axis=1))
