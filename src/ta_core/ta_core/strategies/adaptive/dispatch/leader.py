"""A leader's work: it follows its members' reports, has routes planned, and issues them.

Each route has a version, which the robot reports back. A route is sent again until that happens. A
robot that changes its own goal, as in a swap, reports a higher version, and the leader takes its
word.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Claim, Order
from ta_core.strategies.adaptive.dispatch.group import MemberReport, Route
from ta_core.strategies.adaptive.dispatch.planning import GroupPlanner, Worker
from ta_core.strategies.changing.target_table import TargetTable

GAVE_UP = 4  # a report's `state`, besides those of `ClaimState`: its `target` is out of reach
MAX_STOPS_SENT = 32
_FEW_STOPS_LEFT = 8  # then the next part of a longer route is sent


@dataclass
class _Record:
    """What the leader has planned for one robot, and what it has told it."""

    version: int
    planned: list[int]
    issued: list[int]
    report: Claim | None = None
    sent_at: float = -math.inf
    given_up: dict[int, float] = field(default_factory=dict)  # by target, until when


class GroupLeader:
    """Make one whenever the robot begins to lead, and call `step` at each step."""

    def __init__(
        self, mission: Mission, table: TargetTable, planner: GroupPlanner, period: float
    ) -> None:
        self._mission, self._table, self._planner, self._period = mission, table, planner, period
        self._records: dict[int, _Record] = {}
        self._planned_at = -math.inf
        self._planned_for: object = None
        self.wake_at = -math.inf

    def step(self, now: float, members: Mapping[int, MemberReport]) -> dict[int, Route]:
        """Return the routes to send now. `members` include the leader, unless it is stuck."""
        mission, table = self._mission, self._table
        # News that needs an answer is planned for soon; all else waits for the period's end.
        news = table.additions, members.keys() - self._records.keys(), self._own_changes(members)
        urgent = news != (self._planned_for, set(), False)
        self.wake_at = self._planned_at + (2 * mission.hop if urgent else self._period)
        if not self._planner.is_busy and now + mission.tick / 2 < self.wake_at:
            return {}
        self._records = {
            robot: self._record(now, robot, members[robot].report) for robot in members
        }
        if not self._planner.is_busy:
            self._planned_at, self._planned_for = now, table.additions
        workers = {robot: self._worker(now, robot, members[robot]) for robot in sorted(members)}
        for robot, route in ((workers and self._planner.plan(now, workers)) or {}).items():
            if record := self._records.get(robot):
                record.planned = [target for target in route if target in table.open]
        self.wake_at = now + (mission.tick if self._planner.is_busy else self._period)
        routes = {robot: self._route_to_send(now, robot) for robot in workers}
        return {robot: route for robot, route in routes.items() if route}

    def _own_changes(self, members: Mapping[int, MemberReport]) -> bool:
        records = self._records
        return any(members[r].report.version > records[r].version for r in members if r in records)

    def _record(self, now: float, robot: int, report: Claim) -> _Record:
        """Return a robot's record, brought up to date with its report and with the targets."""
        mission, is_open = self._mission, self._table.open.__contains__
        record = self._records.get(robot) or _Record(-1, [], [])
        if report.version > record.version:
            goal = [] if report.state == GAVE_UP else [report.target]
            record.version, record.planned, record.issued = report.version, goal, goal
            if report.state == GAVE_UP:
                pause = 2 * mission.travel_time(mission.floor.diameter)
                record.given_up[report.target] = now + pause
        record.report = report
        record.planned = list(filter(is_open, record.planned))
        record.issued = list(filter(is_open, record.issued))
        record.given_up = {t: until for t, until in record.given_up.items() if until > now}
        return record

    def _worker(self, now: float, robot: int, member: MemberReport) -> Worker:
        record = self._records[robot]
        return Worker(self._position(now, member), record.planned, frozenset(record.given_up))

    def _position(self, now: float, member: MemberReport) -> Point:
        """Return where a robot is: where it said, or further on where that is easy to tell."""
        report, mission = member.report, self._mission
        (x, y), (goal_x, goal_y) = (report.from_x, report.from_y), (report.x, report.y)
        way = math.hypot(goal_x - x, goal_y - y)
        if not way or mission.map or not mission.ideal:
            return x, y
        share = min(mission.speed * (now - member.heard_at) / way, 1.0)
        return x + share * (goal_x - x), y + share * (goal_y - y)

    def _route_to_send(self, now: float, robot: int) -> Route | None:
        record, places = self._records[robot], self._table.open
        report, issued = record.report, record.issued
        assert report is not None
        planned = record.planned[:MAX_STOPS_SENT]
        too_short = len(issued) < min(len(planned), _FEW_STOPS_LEFT)
        outdated = too_short or issued != planned[: len(issued)]
        overdue = now + self._mission.tick / 2 >= record.sent_at + self._period
        if outdated or (overdue and self._is_astray(record, report)):
            record.version, record.issued = record.version + 1, planned
        elif not (overdue and report.version < record.version):
            return None
        record.sent_at = now
        return Route(record.version, [Order(robot, t, *places[t]) for t in record.issued])

    def _is_astray(self, record: _Record, report: Claim) -> bool:
        """Return whether a robot reports its route's version, but does something else."""
        if report.version != record.version or report.state == GAVE_UP:
            return False
        if report.target == NO_TARGET:
            return bool(record.issued)
        return report.target in self._table.open and report.target not in record.issued
