"""The robots' true paths, kept as the points at which a robot changed its velocity."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ta_core.model.geometry import Ids, Points

Floats = NDArray[np.float64]
_Chunk = tuple[Floats, Ids, Points]  # some rows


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

    def stopped_at(self) -> Floats:
        """Return when each robot last moved."""
        order = np.argsort(self.robot, kind="stable")
        robot, times = self.robot[order], np.zeros(self.robot.max() + 1)
        moved = np.diff(self.points[order], axis=0).any(axis=1) & (np.diff(robot) == 0)
        np.maximum.at(times, robot[1:][moved], self.t[order][1:][moved])
        return times

    def distances(self) -> Floats:
        """Return how far each robot drove."""
        order = np.argsort(self.robot, kind="stable")
        robot = self.robot[order]
        lengths = np.hypot(*np.diff(self.points[order], axis=0).T) * (np.diff(robot) == 0)
        return np.bincount(robot[1:], lengths, minlength=robot[-1] + 1).astype(np.float64)


class Recorder:
    """Builds `Trajectories` from samples, without those that lie on a robot's current line.

    `check` returns what is wrong with some trajectories, or "".
    """

    def __init__(
        self,
        positions: Points,
        precision: float,
        check: Callable[[Trajectories], str] = lambda _: "",
    ) -> None:
        self._precision, self._check = precision, check
        self._t, self._positions = 0.0, positions.copy()
        self._velocities = np.zeros_like(positions)
        self._expected = positions.copy()
        self._rows = [self._latest(np.arange(len(positions)))]
        self.size, self.taken = len(positions), 0  # of the rows that it holds
        self._chunks_taken = 0
        self._forgotten = np.zeros(len(positions)), ""  # the distances, and what was wrong

    @property
    def latest(self) -> tuple[float, Points]:
        """The last sample."""
        return self._t, self._positions

    def sample(self, t: float, positions: Points) -> None:
        """Add every robot's position at `t`, which is later than the last sample."""
        elapsed = t - self._t
        self._expected += self._velocities * elapsed
        off = np.abs(positions - self._expected) > self._precision
        turned = np.flatnonzero(off[:, 0] | off[:, 1])
        if len(turned):
            if self._t > 0:
                self._rows.append(self._latest(turned))
                self.size += len(turned)
            self._velocities[turned] = (positions[turned] - self._positions[turned]) / elapsed
            self._expected[turned] = positions[turned]
        self._t, self._positions = t, positions.copy()

    def take(self) -> Trajectories:
        """Return the rows that are new since the last call. The first may yet change at time 0."""
        if not self._t:
            return _joined([], self._rows[0])
        new = _joined(self._rows[self._chunks_taken :], self._rows[0])
        self._chunks_taken, self.taken = len(self._rows), self.size
        return new

    def forget(self, count: int) -> Trajectories:
        """Drop about so many of the oldest rows that were taken, and return them.

        Each robot's last stays. `distances` and `problem` still cover the whole mission.
        """
        sizes = np.cumsum([len(t) for t, _, _ in self._rows[: self._chunks_taken]])
        chunks = min(int(np.searchsorted(sizes, sizes[0] + count)) + 1, len(sizes))
        old = _joined(self._rows[:chunks], self._rows[0])
        last = np.sort(len(old.t) - 1 - np.unique(old.robot[::-1], return_index=True)[1])
        self._rows[:chunks] = [(old.t[last], old.robot[last], old.points[last])]
        self._chunks_taken -= chunks - 1
        self.size, self.taken = (n - len(old.t) + len(last) for n in (self.size, self.taken))
        distances, problem = self._forgotten
        self._forgotten = distances + old.distances(), problem or self._check(old)
        return old

    def adopt(self, paths: Trajectories) -> None:
        """Take these for all its rows. They end with one for each robot, in order."""
        count, self._t = len(self._positions), float(paths.t[-1])
        rest = slice(-count if self._t else None)
        self._rows = [(paths.t[rest], paths.robot[rest], paths.points[rest])]
        self._positions = paths.points[-count:]

    def finish(self) -> Trajectories:
        last = [self._latest(np.arange(len(self._positions)))] if self._t > 0 else []
        return _joined([*self._rows, *last], self._rows[0])

    def distances(self) -> Floats:
        """Return how far each robot has driven."""
        return self._forgotten[0] + self.finish().distances()

    def problem(self) -> str:
        return self._forgotten[1] or self._check(self.finish())

    def _latest(self, robots: Ids) -> _Chunk:
        return np.full(len(robots), self._t), robots, self._positions[robots]


def _joined(chunks: Sequence[_Chunk], like: _Chunk) -> Trajectories:
    none = like[0][:0], like[1][:0], like[2][:0]
    t, robot, points = map(np.concatenate, zip(none, *chunks, strict=True))
    return Trajectories(t, robot, points)
