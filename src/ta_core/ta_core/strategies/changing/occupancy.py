"""Which robot is on which target, or on its way there, for the task `occupy`.

Each robot's latest claim goes from robot to robot in an `UpdateLog`, so it reaches robots that are
never in range of its owner. A neighbour that does not hear a parked robot reports it as lost, and a
robot overrules any claim in its name that is not its own.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Claim
from ta_core.strategies.claims import (
    ClaimState,
    is_newer,
    is_plausible_claim,
    is_surely_in_range,
    lost_claim,
    new_claim,
    plausible_area,
)
from ta_core.strategies.update_log import UpdateLog


class TargetClaims:
    """Call `claim` at each step, and `report_silent` now and then."""

    def __init__(self, robot: int, mission: Mission, log: UpdateLog) -> None:
        self.claims: dict[int, Claim] = {}
        self.revision = 0
        self._robot, self._mission, self._log = robot, mission, log
        self._area = plausible_area(mission.arena)
        self._own: Claim | None = None
        self._in_range_since: dict[int, float] = {}

    def targets(self, state: ClaimState, without: Iterable[int]) -> set[int]:
        """Return the targets that robots other than these claim in this state."""
        others = self.claims.keys() - without
        return {self.claims[robot].target for robot in others if self.claims[robot].state == state}

    def merge(self, rows: Iterable[Claim]) -> None:
        for row in rows:
            old = self.claims.get(row.robot)
            newer = old is None or is_newer(row.version, old.version)
            if newer and is_plausible_claim(row, self._area):
                self._put(row)

    def claim(self, state: ClaimState, target: int, way: tuple[Point, Point], now: float) -> None:
        """Publish this robot's claim, unless it is the one that is known."""
        own, known = self._own, self.claims.get(self._robot)
        if not own or own is not known or (own.state, own.target) != (state, target):
            self._own = new_claim(self._robot, known, state, target, way, now)
            self._put(self._own)

    def report_silent(
        self, now: float, position: Point, heard_at: Callable[[int], float], timeout: float
    ) -> None:
        """Mark as lost each parked robot that has been in range, and silent, for `timeout`."""
        self._in_range_since = {
            robot: self._in_range_since.get(robot, now)
            for robot, claim in self.claims.items()
            if claim.state == ClaimState.PARKED
            and robot != self._robot
            and is_surely_in_range(position, (claim.x, claim.y), self._mission)
        }
        for robot, since in self._in_range_since.items():
            if now - max(since, heard_at(robot)) > timeout:
                self._put(lost_claim(self.claims[robot]))

    def _put(self, claim: Claim) -> None:
        self.claims[claim.robot] = claim
        self.revision += 1
        self._log.add(claim, subject=(Claim, claim.robot))
