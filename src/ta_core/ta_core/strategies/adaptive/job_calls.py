"""When a robot calls a round in a mission of jobs: once for each job that becomes its concern.

`job_interest.py` says when that is. A fleet that called for every job would do little else.
"""

from __future__ import annotations

import math
from collections.abc import Collection

from ta_core.model.messages import Hello
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.strategies.adaptive.job_interest import JobInterest, Prospect
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.shared.job_runner import JobRunner
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing


class JobCalls:
    """Ask `next_call` at each step, and call `note_report` in each round."""

    def __init__(
        self, robot: int, mission: Mission, table: JobTable, runner: JobRunner, others: OtherRobots
    ) -> None:
        self._body, self._interest = mission.for_robot(robot), JobInterest(mission)
        self._table, self._runner, self._others = table, runner, others
        self._retry = timing(mission).patience / 2
        self._route: list[TargetAt] = []
        self._until: dict[int, float] = {}  # by open job, as `JobInterest.left_until`
        self._offered: dict[int, tuple[int, float]] = {}  # by job: its mark at a round, and when
        self._state: object = None  # of the table, when `_call_at` was found
        self._call_at = math.inf

    def next_call(self, now: float, route: list[TargetAt], barred: Collection[int]) -> float:
        """Return when to call, or to ask again. A robot that becomes free ignores claims once."""
        table, is_freed = self._table, bool(self._route and not route)
        state = table.additions, table.removals, table.revision, len(barred)
        if route != self._route:
            self._route, self._until = list(route), {}
        elif state == self._state and now < self._call_at - self._body.tick:
            return self._call_at
        self._update(now, route)
        if is_freed:
            self._offered = {}
        self._state, self._call_at, own = state, math.inf, {row.target for row in route}
        for job, until in self._until.items():
            if until >= self._call_at or job in own or job in barred:
                continue
            if until <= now + self._body.tick and not is_freed:
                mark, at = self._offered.get(job, (-1, 0.0))
                offered = at + self._retry if mark == table.mark(job) else until
                until = max(offered, self._others.claimed_until(now, job, table.mark(job)))
            self._call_at = min(self._call_at, until)
        return self._call_at

    def _update(self, now: float, route: list[TargetAt]) -> None:
        details, until = self._table.details, self._until
        for job in until.keys() - details.keys():
            del until[job]
        if len(until) < len(details):
            own, absent = (
                Prospect(self._body, *self._runner.outlook(), route),
                self._others.accounted_for(now),
            )
            for job in details.keys() - until.keys():
                until[job] = self._interest.left_until(details[job], [own], absent)

    def is_concerned(self, now: float) -> bool:
        """Return whether a round could change the robot's route."""
        own = (row.target in self._table or row.target == NO_TARGET for row in self._route)
        return any(own) or min(self._until.values(), default=math.inf) <= now + self._body.tick

    def is_rival(self, now: float, hello: Hello) -> bool:
        """Return whether a neighbour is bound for an open job that this robot could take."""
        own = {row.target for row in self._route}
        jobs = (row.target for row in hello.stops if row.target in self._table)
        return any(job in own or self._until.get(job, math.inf) <= now for job in jobs)

    def note_report(self, now: float) -> None:
        table, soon = self._table, now + self._body.tick
        jobs = (job for job, until in self._until.items() if until <= soon and job in table)
        self._offered, self._state = {job: (table.mark(job), now) for job in jobs}, None
