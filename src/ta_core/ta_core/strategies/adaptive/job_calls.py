"""When a robot calls a round in a mission of jobs: once for each job that becomes its concern.

`job_interest.py` says when that is. A fleet that called for every job would do little else.
"""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Collection, Iterator

from ta_core.model.messages import Hello
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.strategies.adaptive.job_interest import JobInterest, Prospect
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.shared.job_runner import JobRunner
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

_JOBS_PER_TICK = 20  # with a backlog, a robot looks through it less often than at each change


class JobCalls:
    """Ask `next_call` at each step, and call `note_report` in each round."""

    def __init__(
        self, robot: int, mission: Mission, table: JobTable, runner: JobRunner, others: OtherRobots
    ) -> None:
        self._mission, self._body = mission, mission.for_robot(robot)
        self._table, self._runner, self._others = table, runner, others
        self._retry = timing(mission).patience / 2
        self._route: list[TargetAt] = []
        self._until: dict[int, float] = {}  # by job, as `JobInterest.left_until`; some have gone
        self._soonest: list[tuple[float, int]] = []  # the same, in order
        self._offered: dict[int, tuple[int, float]] = {}  # by job: its mark at a round, and when
        self._state: object = None  # of the table, when `_call_at` was found
        self._call_at, self._look_at = math.inf, -math.inf

    def next_call(self, now: float, route: list[TargetAt], barred: Collection[int]) -> float:
        """Return when to call, or to ask again. A robot that becomes free ignores claims once."""
        table, is_freed = self._table, bool(self._route and not route)
        state = table.additions, table.removals, table.revision, len(barred)
        if route != self._route:
            self._route, self._until, self._soonest = list(route), {}, []
        elif state == self._state and now < self._call_at - self._body.tick:
            return self._call_at
        elif now < self._look_at - self._body.tick / 2:
            return min(self._call_at, self._look_at)
        self._add_new_jobs(now)
        if is_freed:
            self._offered = {}
        self._state, self._call_at, own = state, math.inf, {row.target for row in route}
        self._look_at = now
        for until, job in self._due(math.inf):
            if until >= self._call_at:
                break
            self._look_at += self._body.tick / _JOBS_PER_TICK
            if job in own or job in barred:
                continue
            if until <= now + self._body.tick and not is_freed:
                mark, at = self._offered.get(job, (-1, 0.0))
                offered = at + self._retry if mark == table.mark(job) else until
                until = max(offered, self._others.claimed_until(now, job, table.mark(job)))
            self._call_at = min(self._call_at, until)
        return self._call_at

    def _add_new_jobs(self, now: float) -> None:
        details, known = self._table.details, self._until
        if len(known) > 2 * len(details):
            self._until = known = {job: known[job] for job in known if job in details}
            self._soonest = [row for row in self._soonest if row[1] in details]
        if new := [job for job in details if job not in known]:
            own = Prospect(self._body, *self._runner.outlook(), self._route)
            interest = JobInterest(self._mission, [own], self._others.accounted_for(now))
            rows = [(interest.left_until(details[job]), job) for job in new]
            known.update((job, until) for until, job in rows)
            for row in sorted(rows):
                insort(self._soonest, row)

    def _due(self, time: float) -> Iterator[tuple[float, int]]:
        """Yield the open jobs that are its concern by `time`, with when, the soonest first."""
        for row in self._soonest:
            if row[0] > time:
                return
            if row[1] in self._table.details:
                yield row

    def is_concerned(self, now: float) -> bool:
        """Return whether a round could change the robot's route."""
        own = (row.target in self._table or row.target == NO_TARGET for row in self._route)
        return any(own) or any(self._due(now + self._body.tick))

    def is_rival(self, now: float, hello: Hello) -> bool:
        """Return whether a neighbour is bound for an open job that this robot could take."""
        own = {row.target for row in self._route}
        jobs = (row.target for row in hello.stops if row.target in self._table)
        return any(job in own or self._until.get(job, math.inf) <= now for job in jobs)

    def note_report(self, now: float) -> None:
        table = self._table
        jobs = (job for _, job in self._due(now + self._body.tick) if job in table)
        self._offered, self._state = {job: (table.mark(job), now) for job in jobs}, None
        self._call_at, self._look_at = math.inf, -math.inf
