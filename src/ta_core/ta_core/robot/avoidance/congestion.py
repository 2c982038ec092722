"""Where robots are held up, as one robot has heard it in beacons, and the way round that.

For each cell of the floor it counts the beacons of robots that get on, and of those that wait or
give way. Their ratio is the time lost there for each second of driving, however long the robot has
listened. Both counts fade, so a cell that it has not heard of for minutes counts as free again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.envelope import Envelope
from ta_core.model.floor.paths import path_length
from ta_core.model.floor.slow_spots import SlowSpots
from ta_core.model.geometry import Point, as_vectors
from ta_core.model.mission import Settings
from ta_core.robot.avoidance.body import Stance
from ta_core.robot.clearance import Clearance
from ta_core.routing.charging import reserve

_CELL = 2.0  # times `clear`
_MEMORY = 60.0  # crossings of a cell, over which a count fades to a third
_DOUBT = 4.0  # so many beacons of free driving are assumed in each cell
_LEAST, _MOST_SPOTS = 0.2, 48


class Congestion:
    """Call `hear` at each step."""

    def __init__(self, settings: Settings, clearance: Clearance) -> None:
        self._side = _CELL * clearance.clear
        self._period = self._side / settings.for_any_robot().speed / 2
        self._counts: dict[complex, list[float]] = {}  # by a cell's centre: moving, and held up
        self._counts_at = self._faded_at = -math.inf
        self._floor, self._least_gain = settings.floor, 2 * clearance.clear
        # No plan has the charge for a detour, so that comes out of the reserve.
        self._longest_detour = reserve(settings) / 4 if settings.battery else math.inf

    def hear(self, now: float, beacons: Sequence[Envelope]) -> None:
        if now < self._counts_at or not beacons:
            return
        self._counts_at, side = now + self._period, self._side
        for beacon, _, sender, _ in beacons:
            if beacon.stance > Stance.PARKED and not (beacon.stop and not beacon.stop[0].turn):
                cell = complex(beacon.x // side + 0.5, beacon.y // side + 0.5) * side
                gives_way = bool(beacon.ticket) and beacon.holder != sender
                is_held = gives_way or beacon.stance == Stance.HELD
                self._counts.setdefault(cell, [0.0, 0.0])[is_held] += 1
        if now >= self._faded_at + 10 * self._period:
            share = math.exp((self._faded_at - now) / (2 * _MEMORY * self._period))
            counts = ((cell, [share * n for n in both]) for cell, both in self._counts.items())
            self._counts = {cell: both for cell, both in counts if sum(both) > _LEAST}
            self._faded_at = now

    def quickest(self, path: list[Point]) -> list[Point]:
        """Return the shortest `path`, or another between its ends that is well worth its length."""
        slow = ((held / (moving + _DOUBT), cell) for cell, (moving, held) in self._counts.items())
        rows = sorted((row for row in slow if row[0] > _LEAST), key=lambda row: -row[0])
        if not rows:
            return path
        slowness, centres = zip(*rows[:_MOST_SPOTS], strict=True)
        spots = SlowSpots(np.array(centres), np.array(slowness), 0.6 * self._side)

        def delay(way: list[Point]) -> float:
            bends = as_vectors(np.array(way))
            return float(spots.delay(bends[:-1], bends[1:]).sum())

        length, lost = path_length(path), delay(path)
        if lost <= self._least_gain:
            return path
        longest = length + min(lost - self._least_gain, self._longest_detour)
        other = self._floor.quickest_path(path[0], path[-1], spots, longest)
        if other is None or path_length(other) > longest:
            return path
        return (
            other if path_length(other) + delay(other) < length + lost - self._least_gain else path
        )
