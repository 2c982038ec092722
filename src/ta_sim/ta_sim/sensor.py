"""What each robot senses of the targets, by their serial numbers. It hears each fact once."""

from __future__ import annotations

import math
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.geometry import Points, inclusive
from ta_core.model.packets import TargetAt
from ta_core.model.scenario import Scenario
from ta_core.world.targets import TrueTargets


class Sensed(NamedTuple):
    """The targets that a robot senses for the first time, and those that it finds gone."""

    appeared: list[TargetAt]
    gone: list[int]


class UnlimitedSensor:
    """Every robot knows the first targets from the start, and senses each change at once."""

    clearance = math.inf

    def __init__(self, scenario: Scenario, targets: TrueTargets) -> None:
        self._targets, self._robots = targets, range(len(scenario.robots))
        self._start = self._told = targets.count, 0  # how many have appeared, and have vanished
        self._forgetful: set[int] = set()

    def scan(self, positions: Points) -> dict[int, Sensed]:
        targets, news = self._targets, {}
        if self._told != (targets.count, len(targets.vanished)):
            news = dict.fromkeys(self._robots, self._since(*self._told))
            self._told = targets.count, len(targets.vanished)
        if self._told != self._start and self._forgetful:
            news |= dict.fromkeys(self._forgetful, self._since(*self._start))
        self._forgetful.clear()
        return news

    def forget(self, robot: int) -> None:
        """Report to `robot` again what has changed since the start."""
        self._forgetful.add(robot)

    def _since(self, count: int, vanished: int) -> Sensed:
        targets = self._targets
        return Sensed(
            _rows(targets, targets.ids[count:]),
            [serial for _, serial in targets.vanished[vanished:]],
        )


class RangeSensor:
    """A robot senses the places that are within `r_sense` and in sight at a tick.

    It looks again for a robot only when that has moved far enough to sense something new.
    """

    def __init__(self, scenario: Scenario, targets: TrueTargets) -> None:
        self.clearance = 0.0  # no robot senses anything new before it has moved this far
        self._targets, self._floor = targets, scenario.floor
        self._reach = inclusive(scenario.r_sense)
        self._seen: list[set[int]] = [set() for _ in scenario.robots]  # of those that are present
        self._missing: dict[int, list[TargetAt]] = {}  # by robot: seen, and not yet found gone
        self._looked_from = np.array(scenario.robots, dtype=float)
        self._margins = np.zeros(len(scenario.robots))
        self._gone: set[int] = set()  # since the index was built
        self._vanished = 0
        self._index()

    def scan(self, positions: Points) -> dict[int, Sensed]:
        """Return what is new to each robot. All have an entry when a target has appeared."""
        news = {}
        self._note_vanished()
        if self._indexed_count != self._targets.count:
            self._index()
            news = {robot: Sensed([], []) for robot in range(len(positions))}
        moved = np.hypot(*(positions - self._looked_from).T)
        for robot in np.flatnonzero(moved >= self._margins).tolist():
            moved[robot] = 0.0
            if any(sensed := self._look(robot, positions)):
                news[robot] = sensed
        self.clearance = float((self._margins - moved).min())
        return news

    def forget(self, robot: int) -> None:
        """Report to `robot` again what it has sensed before."""
        self._seen[robot].clear()
        self._missing.pop(robot, None)
        self._margins[robot] = 0.0

    def _index(self) -> None:
        self._indexed_count = self._targets.count
        self._rows = _rows(self._targets, list(self._targets.present))
        self._tree = cKDTree(np.reshape([row[1:] for row in self._rows], (-1, 2)))
        self._gone.clear()
        self._margins[:] = 0.0

    def _note_vanished(self) -> None:
        targets = self._targets
        for target, serial in targets.vanished[self._vanished :]:
            row = TargetAt(serial, *targets.points[target])
            self._gone.add(row.target)
            for robot, seen in enumerate(self._seen):
                if row.target in seen:
                    seen.remove(row.target)
                    self._missing.setdefault(robot, []).append(row)
                    self._margins[robot] = 0.0
        self._vanished = len(targets.vanished)

    def _look(self, robot: int, positions: Points) -> Sensed:
        seen, position = self._seen[robot], positions[robot].tolist()
        around = self._tree.query_ball_point(position, 2 * self._reach, return_sorted=True)
        rows = map(self._rows.__getitem__, around)
        unseen = [row for row in rows if row.target not in seen and row.target not in self._gone]
        appeared, margin = self._in_view(position, unseen)
        seen.update(row.target for row in appeared)
        gone: list[TargetAt] = []
        if missing := self._missing.get(robot):
            gone, other_margin = self._in_view(position, missing)
            self._missing[robot] = [row for row in missing if row not in gone]
            margin = min(margin, other_margin)
        self._looked_from[robot] = position
        done = len(seen) == len(self._targets.present) and not self._missing.get(robot)
        self._margins[robot] = math.inf if done else margin
        return Sensed(appeared, [row.target for row in gone])

    def _in_view(self, position: list[float], rows: list[TargetAt]) -> tuple[list[TargetAt], float]:
        """Return the rows whose places are in view, and how far off any other is from that."""
        nearest_other, near = 2 * self._reach, []
        for row in rows:
            if (distance := math.dist(position, row[1:])) <= self._reach:
                near.append(row)
            else:
                nearest_other = min(nearest_other, distance)
        places = np.array([row[1:] for row in near])
        start = position[0], position[1]
        visible = list(compress(near, self._floor.in_sight(start, places))) if near else []
        if len(visible) < len(near):  # any step may bring a hidden one into sight
            nearest_other = math.nextafter(self._reach, math.inf)
        return visible, nearest_other - self._reach


def _rows(targets: TrueTargets, ids: list[int]) -> list[TargetAt]:
    """Return those of `ids` that are present, as robots know them."""
    present, serials, ids = targets.present, targets.serials, list(dict.fromkeys(ids))
    return [TargetAt(serials[target], *present[target]) for target in ids if target in present]
