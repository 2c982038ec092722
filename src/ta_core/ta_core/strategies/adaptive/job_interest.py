"""How long an open job is left to robots that are out of hearing.

If a robot would take so long to begin a job that others are likely to be sooner, it gives them the
time to show it: a job vanishes when it is picked up. So the nearest robots set off first, and no
job is left for ever. A robot calls a round by this rule, and a leader picks its jobs by it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise

from ta_core.model.geometry import Point
from ta_core.model.messages import Member
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job
from ta_core.routing.vehicles import is_fit

_NEARER = 3.0  # so many robots are likely to be nearer to a job that is left to them
_PATIENCE = 2.0  # seconds that it is left, for each second more that the robot would take
_DETOUR = 2.0  # what a second counts for on a way that puts off the robot's other stops


class Prospect:
    """How soon one robot could begin another job, roughly: by straight lines, and with no queue."""

    def __init__(
        self, body: Mission, place: Point, ready_in: float, load: float, route: Sequence[TargetAt]
    ) -> None:
        self.body, self._place, self._ready_in = body, place, ready_in
        self._room, self._end, self._ends_in = body.capacity - load, place, ready_in
        for _, x, y in route:
            self._ends_in += math.dist(self._end, (x, y)) / body.speed + body.dwell
            self._end = x, y

    def begins_in(self, job: Job) -> float:
        first, speed = job.stops[0], self.body.speed
        last = self._ends_in + math.dist(self._end, first.place) / speed
        if first.load > self._room:
            return last
        return min(last, self._ready_in + _DETOUR * math.dist(self._place, first.place) / speed)


def prospect(mission: Mission, member: Member) -> Prospect:
    state = member.work[0]
    load = -sum(stop.load for row in state.held for stop in row.stops)
    return Prospect(mission.for_robot(member.robot), state[:2], state.ready_in, load, member.stops)


class JobInterest:
    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._kinds = Counter(mission.spec(robot) for robot in range(mission.robot_count))
        self._able: dict[tuple[tuple[str, ...], float], int] = {}

    def left_until(
        self, job: Job, group: Sequence[Prospect], absent: Collection[int] = ()
    ) -> float:
        """Return when `job` becomes the group's, or infinity if none of its robots can do it.

        The robots that are `absent` are outside the group, and are known not to be near the job
        out of hearing: they are dead or stuck, or rest within range.
        """
        mission, able = self._mission, [each for each in group if is_fit(each.body, job)]
        if not able:
            return math.inf
        others = self._count_able(job) - len(able)
        others -= sum(is_fit(mission.spec(robot), job) for robot in absent)
        if others <= 0 or mission.r_comm >= mission.floor.diameter:
            return job.release
        begins_in, first = min(each.begins_in(job) for each in able), job.stops[0]
        usual = math.sqrt(_NEARER * mission.floor.area / (math.pi * others)) / mission.speed
        excess = max(begins_in - usual, 0.0) / (1 + max(job.priority, 0.0))
        wait = _PATIENCE * excess + min(first.dwell, 2 * excess)
        latest = min(stop.due for stop in job.stops) - 2 * begins_in - 2 * _duration(job, mission)
        return min(max(job.release, first.earliest - 2 * begins_in) + wait, latest)

    def _count_able(self, job: Job) -> int:
        if (key := (job.needs, job.peak_load)) not in self._able:
            if len(self._able) > 64:
                self._able.clear()
            self._able[key] = sum(n for body, n in self._kinds.items() if is_fit(body, job))
        return self._able[key]


def _duration(job: Job, mission: Mission) -> float:
    """Return the least time from the beginning of its first stop to that of its last."""
    return sum(
        a.dwell + math.dist(a.place, b.place) / mission.speed for a, b in pairwise(job.stops)
    )
