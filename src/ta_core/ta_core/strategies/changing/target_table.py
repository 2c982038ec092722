"""What one robot knows of the targets: those that are there, and those that have gone.

With a limited `r_sense`, robots pass both on in an `UpdateLog`: a `TargetAt` for a target, and a
`Word` for a run of serial numbers that have gone, from `place` up to `bits`. A target never comes
back, so "gone" wins. The table grows with the open targets, not with those there have been.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from ta_core.model.geometry import Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import Packet, TargetAt, Word
from ta_core.robot.brain import Senses
from ta_core.strategies.changing.id_ranges import IdRanges
from ta_core.strategies.update_log import UpdateLog

# Past this many runs, and one for each open target, the oldest are forgotten. At worst a robot then
# believes old news of a target, and drives there to find it gone.
_SPARE_RANGES = 512
SURELY_SENSED = 1 - 1e-6  # of r_sense: nearer than this, rounding cannot have hidden a target


class TargetTable:
    """Call `sense` at each step, before `hear`."""

    def __init__(self, mission: Mission, log: UpdateLog) -> None:
        self.open: dict[int, Point] = dict(enumerate(mission.known_targets))
        self.count = mission.target_count  # how many there have been
        self.additions = self.removals = 0  # to `open`, since the start
        self._mission, self._log = mission, log
        self._limited = math.isfinite(mission.r_sense)
        self._gone = IdRanges()
        self._hearsay: set[int] = set()  # open, but never sensed by this robot

    def points(self, targets: Iterable[int]) -> Points:
        return np.array([self.open[target] for target in targets], dtype=float).reshape(-1, 2)

    def first_missing(self, start: int) -> int:
        """Return the first target from `start` on of which nothing is known, or else `count`."""
        if not self._limited:
            return self.count
        target = self._gone.first_outside(start)
        while target in self.open:
            target = self._gone.first_outside(target + 1)
        return target

    def sense(self, senses: Senses) -> list[Point]:
        """Take in what the sensor reports. Return the places of the targets that have vanished."""
        self.count = max(self.count, senses.target_count)
        for row in senses.targets:
            self._hearsay.discard(row.target)
            self._add(row)
        places = [self.open[target] for target in senses.gone if target in self.open]
        for target in senses.gone:
            self._remove(target, target + 1)
        return places

    def hear(self, packet: Packet) -> None:
        """Take in the rows of another robot's log."""
        if not self._limited:
            return
        for start, end in packet.words:
            if 0 <= start < end <= self.count and self._gone.first_outside(start) < end:
                self._remove(start, end)
        self.hear_of(packet.targets)

    def hear_of(self, rows: Iterable[TargetAt]) -> None:
        """Take in targets that another robot knows of."""
        for row in rows if self._limited else ():
            is_new = row.target not in self.open and row.target not in self._gone
            if is_new and row.target >= 0 and self._mission.arena.contains(row[1:]):
                self._hearsay.add(row.target)
                self._add(row)

    def check_places(self, position: Point, targets: Iterable[int] | None = None) -> None:
        """Remove those of `targets`, or of all, that the sensor would have reported from here."""
        reach = self._mission.r_sense * SURELY_SENSED
        doubtful = self._hearsay if targets is None else self._hearsay.intersection(targets)
        near = sorted(t for t in doubtful if math.dist(position, self.open[t]) < reach)
        in_sight = self._mission.floor.in_sight(position, self.points(near)) if near else ()
        for target, seen in zip(near, in_sight, strict=True):
            if seen:
                self._remove(target, target + 1)

    def _add(self, row: TargetAt) -> None:
        if row.target not in self.open:
            self.open[row.target] = row.x, row.y
            self.additions += 1
            if self._limited:
                self._log.add(row, subject=row.target)

    def _remove(self, start: int, end: int) -> None:
        few = end - start < len(self.open)
        for target in range(start, end) if few else [t for t in self.open if start <= t < end]:
            if self.open.pop(target, None):
                self.removals += 1
                self._hearsay.discard(target)
                self._log.remove(target)
        if not self._limited or self._gone.first_outside(start) >= end:
            return
        run, replaced = self._gone.add(start, end)
        self._log.add(Word(run.start, run.stop), subject=(Word, run.start))
        replaced = [old for old in replaced if old != run.start]
        while len(self._gone) > _SPARE_RANGES + len(self.open):
            replaced.append(self._gone.drop_first())
        for old in replaced:
            self._log.remove((Word, old))
