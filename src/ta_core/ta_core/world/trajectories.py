"""The robots' true paths, kept as the points at which a robot changed its velocity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Ids, Points

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trajectories:
    """The columns of trajectories.csv, by time. Straight lines join one robot's rows."""

    t: Floats
    robot: Ids
    points: Points

    def path(self, robot: int) -> tuple[Floats, Points]:
        """Return one robot's times, and its positions at those times."""
        rows = self.robot == robot
        return self.t[rows], self.points[rows]

    def position(self, robot: int, t: float) -> tuple[float, float]:
        times, points = self.path(robot)
        return float(np.interp(t, times, points[:, 0])), float(np.interp(t, times, points[:, 1]))

    def distances(self) -> Floats:
        """Return how far each robot drove."""
        order = np.argsort(self.robot, kind="stable")
        robot = self.robot[order]
        lengths = np.hypot(*np.diff(self.points[order], axis=0).T) * (np.diff(robot) == 0)
        return np.bincount(robot[1:], lengths, minlength=robot[-1] + 1).astype(np.float64)


class Recorder:
    """Builds `Trajectories` from samples, without those that lie on a robot's current line."""

    def __init__(self, positions: Points, precision: float) -> None:
        self._precision = precision
        self._t, self._positions = 0.0, positions.copy()
        self._velocities = np.zeros_like(positions)
        self._expected = positions.copy()
        self._rows = [self._latest(np.arange(len(positions)))]

    def sample(self, t: float, positions: Points) -> None:
        """Add every robot's position at `t`, which is later than the last sample."""
        elapsed = t - self._t
        self._expected += self._velocities * elapsed
        off = np.abs(positions - self._expected) > self._precision
        turned = np.flatnonzero(off[:, 0] | off[:, 1])
        if len(turned):
            if self._t > 0:
                self._rows.append(self._latest(turned))
            self._velocities[turned] = (positions[turned] - self._positions[turned]) / elapsed
            self._expected[turned] = positions[turned]
        self._t, self._positions = t, positions.copy()

    def finish(self) -> Trajectories:
        last = [self._latest(np.arange(len(self._positions)))] if self._t > 0 else []
        t, robot, points = map(np.concatenate, zip(*self._rows, *last, strict=True))
        return Trajectories(t, robot, points)

    def _latest(self, robots: Ids) -> tuple[Floats, Ids, Points]:
        return np.full(len(robots), self._t), robots, self._positions[robots]
