"""Estimates from their claims where the other robots are, and which of them are connected."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET
from ta_core.strategies.adaptive.claims import ClaimState
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing

Mask = NDArray[np.bool_]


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

        way = starts - self.goals
        length = np.hypot(*way.T)
        driven = mission.speed * np.maximum(now - self.since, 0)
        self.to_go = np.maximum(length - driven, 0) * self.driving
        self.places = self.goals + way * (self.to_go / np.maximum(length, 1e-300))[:, None]
        self.places[self.me] = position

        start_and_stop = mission.travel_time(0)
        drive = start_and_stop + (mission.travel_time(1) - start_and_stop) * length
        # When each should have been heard to have arrived.
        self.due = self.since + drive + timing(mission).reaction_time
        self.overdue: Mask = self.driving & (self.due <= now)
        self.group = self._group(mission.r_comm, relays=states != ClaimState.LOST.value)

    @property
    def movable(self) -> Mask:
        """A mask of the robots that are idle or still on their way, and so can change goal."""
        return np.asarray(self.idle | (self.to_go > 0))

    def _group(self, reach: float, relays: Mask) -> Mask:
        """Return a mask of the robots that are connected to this one, over any number of hops."""
        group: Mask = np.hypot(*(self.places - self.places[self.me]).T) <= reach
        if group.sum() == 1:
            return group
        pairs = cKDTree(self.places).query_pairs(reach, output_type="ndarray")
        first, second = pairs[relays[pairs].all(axis=1)].T
        while len(border := np.flatnonzero(group[first] != group[second])):
            group[first[border]] = group[second[border]] = True
        return group
