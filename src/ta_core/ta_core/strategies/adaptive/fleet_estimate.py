"""Estimates from their claims where the other robots are, and which of them are connected."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ta_core.model.floor.paths import Floor, path_length, point_along
from ta_core.model.geometry import Lengths, Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState

Mask = NDArray[np.bool_]


@lru_cache(maxsize=20_000)
def claimed_path(floor: Floor, start: Point, goal: Point) -> tuple[list[Point], float]:
    """Return the path that a claim implies, and its length. With no path, the robot stays."""
    path = floor.path(start, goal) or [start]
    return path, path_length(path)


class FleetEstimate:
    """The robots that one robot knows of, as arrays in order of id. It is row `me`."""

    def __init__(
        self, robot: int, mission: Mission, knowledge: Knowledge, now: float, position: Point
    ) -> None:
        rows = knowledge.matrix()
        self.robots, _, states, self.targets = rows[:, :4].astype(np.int64).T
        self.goals, starts, self.since = rows[:, 4:6], rows[:, 6:8], rows[:, 8]
        self.me = int(np.searchsorted(self.robots, robot))
        self.idle: Mask = states == ClaimState.IDLE.value
        self.driving: Mask = states == ClaimState.DRIVING.value
        self.parked: Mask = (states == ClaimState.PARKED.value) & (self.targets != NO_TARGET)
        self.parked[self.me] = False

        driven = mission.speed * np.maximum(now - self.since, 0)
        if mission.map:
            length, self.places = self._along_paths(mission, starts, driven)
            self.to_go = np.maximum(length - driven, 0)
        else:
            way = starts - self.goals
            length = np.hypot(*way.T)
            self.to_go = np.maximum(length - driven, 0) * self.driving
            self.places = self.goals + way * (self.to_go / np.maximum(length, 1e-300))[:, None]
        self.places[self.me] = position

        start_and_stop = mission.travel_time(0)
        drive = start_and_stop + (mission.travel_time(1) - start_and_stop) * length
        # When each should have been heard to have arrived.
        self.due = self.since + drive + timing(mission).reaction_time
        self.overdue: Mask = self.driving & (self.due <= now)
        self.group = self._group(mission, relays=states != ClaimState.LOST.value)

    @property
    def movable(self) -> Mask:
        """A mask of the robots that are idle or still on their way, and so can change goal."""
        return np.asarray(self.idle | (self.to_go > 0))

    def _along_paths(
        self, mission: Mission, starts: Points, driven: Lengths
    ) -> tuple[Lengths, Points]:
        """Return the length of each driving robot's path, and its place on it.

        Places are rounded to steps along the path, so that distances from them can be kept.
        """
        floor, step = mission.floor, mission.speed * timing(mission).hello_period
        lengths, places = np.zeros(len(starts)), self.goals.copy()
        rows = np.flatnonzero(self.driving)
        ways = np.column_stack([starts, self.goals, np.round(driven / step) * step])[rows]
        for row, (x, y, to_x, to_y, distance) in zip(rows, ways.tolist(), strict=True):
            path, lengths[row] = claimed_path(floor, (x, y), (to_x, to_y))
            places[row] = point_along(path, distance)
        return lengths, places

    def _group(self, mission: Mission, relays: Mask) -> Mask:
        """Return a mask of the robots that are connected to this one, over any number of hops."""
        places, reach, floor = self.places, mission.r_comm, mission.floor
        group: Mask = np.hypot(*(places - places[self.me]).T) <= reach
        if mission.walls_block_radio:
            group[group] = floor.in_sight(places[self.me], places[group])
        if group.sum() == 1:
            return group
        pairs = cKDTree(places).query_pairs(reach, output_type="ndarray")
        pairs = pairs[relays[pairs].all(axis=1)]
        if mission.walls_block_radio:
            pairs = pairs[floor.in_sight(places[pairs[:, 0]], places[pairs[:, 1]])]
        first, second = pairs.T
        while len(border := np.flatnonzero(group[first] != group[second])):
            group[first[border]] = group[second[border]] = True
        return group
