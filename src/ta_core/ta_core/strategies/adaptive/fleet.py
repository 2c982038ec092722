"""Where the other robots should be by now, and which of them a packet would reach."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET
from ta_core.strategies.adaptive.facts import State
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing

Mask = NDArray[np.bool_]


class Fleet:
    """The robots that one robot knows of, as arrays in order of id. It is row `me`."""

    def __init__(
        self, robot: int, mission: Mission, knowledge: Knowledge, now: float, position: Point
    ) -> None:
        rows = knowledge.matrix()
        self.robots, _, states, self.targets = rows[:, :4].astype(np.int64).T
        self.goals, starts, self.since = rows[:, 4:6], rows[:, 6:8], rows[:, 8]
        self.me = int(np.searchsorted(self.robots, robot))
        self.idle: Mask = states == State.IDLE.value
        self.driving: Mask = states == State.DRIVING.value
        self.parked: Mask = (states == State.PARKED.value) & (self.targets != NO_TARGET)
        self.parked[self.me] = False

        way = starts - self.goals
        length = np.hypot(*way.T)
        driven = mission.speed * np.maximum(now - self.since, 0)
        self.to_go = np.maximum(length - driven, 0) * self.driving
        self.places = self.goals + way * (self.to_go / np.maximum(length, 1e-300))[:, None]
        self.places[self.me] = position

        start_and_stop = mission.travel_time(0)
        drive = start_and_stop + (mission.travel_time(1) - start_and_stop) * length
        self.due = (
            self.since + drive + timing(mission).patience
        )  # when each should have been confirmed
        self.overdue: Mask = self.driving & (self.due <= now)
        self.group = self._group(mission.r_comm, relays=states != State.LOST.value)

    @property
    def movable(self) -> Mask:
        """Who could still change their goal."""
        return np.asarray(self.idle | (self.to_go > 0))

    def _group(self, reach: float, relays: Mask) -> Mask:
        """Return who is connected to this robot, over any number of hops."""
        group: Mask = np.hypot(*(self.places - self.places[self.me]).T) <= reach
        if group.sum() == 1:
            return group
        pairs = cKDTree(self.places).query_pairs(reach, output_type="ndarray")
        first, second = pairs[relays[pairs].all(axis=1)].T
        while len(border := np.flatnonzero(group[first] != group[second])):
            group[first[border]] = group[second[border]] = True
        return group
