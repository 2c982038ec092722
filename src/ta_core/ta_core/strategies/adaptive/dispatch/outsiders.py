"""Where the robots outside a group probably are, so that their targets are left to them.

A robot is placed where it was last heard. A target that vanishes shows that a robot is there: the
nearest that can have driven so far, or else one that has not been heard of. A robot that has had
targets left to it for too long, with no sign of life, is taken to be dead or gone.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Collection

import numpy as np

from ta_core.model.geometry import Ids, Lengths, Mask, Point
from ta_core.model.mission import Mission

_UNKNOWN = -1


class Outsiders:
    """One row for each robot of the fleet. Robots that were never heard lend theirs to others."""

    def __init__(self, mission: Mission, patience: float) -> None:
        self._mission, self._patience = mission, patience
        self._vanished: deque[tuple[float, Point]] = deque(maxlen=4 * mission.robot_count)
        self._places = np.zeros((mission.robot_count, 2))
        self._times = np.full(mission.robot_count, -math.inf)
        self._heard = np.zeros(mission.robot_count, dtype=bool)
        self._deadlines = np.full(mission.robot_count, math.inf)

    def note_vanished(self, now: float, place: Point) -> None:
        self._vanished.append((now, place))

    def note_heard(self, robot: int, time: float, place: Point) -> None:
        if not self._heard[robot]:  # it may be one that was only inferred
            twin = self._nearest_that_can_reach(time, place, ~self._heard)
            if twin != _UNKNOWN:
                self._place(twin, -math.inf, place)
            if math.isfinite(lodger_time := self._times[robot]):
                self._heard[robot] = True
                self._place(self._free_row(), lodger_time, self._places[robot].tolist())
            self._heard[robot], self._times[robot] = True, -math.inf
        if time > self._times[robot]:
            self._place(robot, time, place)

    def active(self, now: float, members: Collection[int]) -> tuple[Ids, Lengths]:
        """Return the rows and places of those outside `members` that may still be working."""
        while self._vanished:
            time, place = self._vanished.popleft()
            row = self._nearest_that_can_reach(time, place, np.ones_like(self._heard))
            row = self._free_row() if row == _UNKNOWN else row
            if time > self._times[row]:
                self._place(row, time, place)
        working = np.isfinite(self._times) & (self._deadlines > now)
        working[list(members)] = False
        return np.flatnonzero(working), self._places[working]

    def unplaced(self) -> int:
        """Return of how many robots nothing is known."""
        return int(np.isinf(self._times).sum())

    def leave_to(self, now: float, row: int, lengths: Lengths) -> None:
        """Record that targets at these distances are left to a robot, if any are."""
        mission = self._mission
        if not len(lengths):
            self._deadlines[row] = math.inf
        elif math.isinf(self._deadlines[row]):
            signs = math.isinf(mission.r_sense)  # each visit is one; otherwise none can come
            drive = 2 * mission.travel_time(float(lengths.max()))
            stays = mission.dwell * (1 if signs else len(lengths))
            self._deadlines[row] = now + drive + stays + self._patience

    def _place(self, row: int, time: float, place: Point) -> None:
        self._places[row], self._times[row], self._deadlines[row] = place, time, math.inf

    def _free_row(self) -> int:
        """Return a row that holds nothing, or else the one with the oldest news."""
        return int(self._times.argmin())

    def _nearest_that_can_reach(self, time: float, place: Point, among: Mask) -> int:
        mission = self._mission
        gaps = np.hypot(*(self._places - place).T)
        reach = mission.speed * (np.abs(time - self._times) + 2 * mission.hop) + mission.tolerance
        gaps[~(among & np.isfinite(self._times) & (gaps <= reach))] = math.inf
        return int(gaps.argmin()) if np.isfinite(gaps).any() else _UNKNOWN
