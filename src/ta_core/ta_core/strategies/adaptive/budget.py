"""Limits how far a robot drives to targets that robots it has not heard of may have taken.

With more robots than targets, most targets have a robot nearby, and a spare that tried them all
would drive far for nothing. So each robot may drive only so far in all, and that grows with each
round. Those nearest to a free target get there first, and the mission ends while the rest wait.
The limit grows without end, so a robot that is needed always comes.
"""

from __future__ import annotations

import math

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission

# In units of the mean gap between robots, where there are two robots for each target.
_FIRST = 0.3
_STEP = 0.7  # added in the second round
_ROUND = 4.0  # a round is the time to drive this far
_GROWTH = 1.3  # of the step, from round to round
_LONGEST_ROUND = 0.4  # of the floor's side
_FEW_UNKNOWN = 0.05  # of the fleet; as fewer robots than this are unknown, the limit lifts
_LAST_ROUND = 200  # after which there is no limit


class DrivingBudget:
    """For a fleet with spares. Call `update` at each step once every target is known."""

    def __init__(self, mission: Mission) -> None:
        floor, robots, targets = mission.floor, mission.robot_count, mission.target_count
        spacing = max(math.sqrt(floor.area / robots), floor.box.side / robots)
        self._mission = mission
        self._unit = spacing * math.sqrt(
            targets / (robots - targets)
        )  # fewer spares must go further
        self._near = min(mission.r_comm, spacing)  # it would hear a robot that is parked this near
        self._round_time = min(_ROUND * spacing, _LONGEST_ROUND * floor.box.side) / mission.speed
        self._first_round = self._round = 0
        self._position: Point | None = None
        self._driven = 0.0

    @property
    def next_round_at(self) -> float:
        return (self._round + 1) * self._round_time

    def update(self, now: float, position: Point) -> bool:
        """Take the robot's place. Return whether this is the first time."""
        self._round = math.floor(now / self._round_time + 1e-6)
        before, self._position = self._position, position
        if before is None:
            self._first_round = self._round
        self._driven += math.dist(before or position, position)
        return before is None

    def allows(self, goal: Point, known_robots: int) -> bool:
        """Return whether to set off for `goal`."""
        mission, rounds = self._mission, self._round - self._first_round
        doubt = min((1 - known_robots / mission.robot_count) / _FEW_UNKNOWN, 1.0)
        if self._position is None or rounds > _LAST_ROUND:
            return True
        further = mission.floor.distance(self._position, goal) - self._near
        limit = self._unit * (_FIRST + _STEP * (_GROWTH**rounds - 1) / (_GROWTH - 1))
        return further <= 0 or (self._driven + further) * doubt <= limit
