"""How long an open job is left to robots that are out of hearing.

If a robot would take so long to begin a job that others are likely to be sooner, it gives them the
time to show it: a job vanishes when it is picked up. So the nearest robots set off first, and no
job is left for ever. A robot calls a round by this rule, and a leader picks its jobs by it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import pairwise

from ta_core.model.fleet import RobotSpec
from ta_core.model.geometry import Point
from ta_core.model.messages import Member
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job, Stop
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

    def begins_in(self, first: Stop) -> float:
        speed = self.body.speed
        last = self._ends_in + math.dist(self._end, first.place) / speed
        if first.load > self._room:
            return last
        return min(last, self._ready_in + _DETOUR * math.dist(self._place, first.place) / speed)


def prospect(mission: Mission, member: Member) -> Prospect:
    state = member.work[0]
    load = -sum(stop.load for row in state.held for stop in row.stops)
    return Prospect(mission.for_robot(member.robot), state[:2], state.ready_in, load, member.stops)


class JobInterest:
    """The interest of one `group` of robots, as they are now.

    The robots that are `absent` are outside the group, and are known not to be near a job out of
    hearing: they are dead or stuck, or rest within range.
    """

    def __init__(
        self, mission: Mission, group: Sequence[Prospect], absent: Collection[int] = ()
    ) -> None:
        self._mission, self._group, self._absent = mission, group, absent
        self._by_need: dict[tuple[tuple[str, ...], float], tuple[list[Prospect], float]] = {}

    def left_until(self, job: Job) -> float:
        """Return when `job` becomes the group's, or infinity if none of its robots can do it."""
        need, latest = _terms(job, self._mission.speed)
        able, usual = self._by_need.get(need) or self._by_need.setdefault(need, self._able(job))
        if not able:
            return math.inf
        if usual == math.inf:
            return job.release
        first = job.stops[0]
        begins_in = min([each.begins_in(first) for each in able])
        excess = max(begins_in - usual, 0.0) / (1 + max(job.priority, 0.0))
        wait = _PATIENCE * excess + min(first.dwell, 2 * excess)
        return min(max(job.release, first.earliest - 2 * begins_in) + wait, latest - 2 * begins_in)

    def _able(self, job: Job) -> tuple[list[Prospect], float]:
        """Return the group's robots that can do `job`, and how soon others usually begin it."""
        mission, able = self._mission, [each for each in self._group if is_fit(each.body, job)]
        others = sum(count for spec, count in _kinds(mission) if is_fit(spec, job)) - len(able)
        others -= sum(is_fit(mission.for_robot(robot), job) for robot in self._absent)
        if others <= 0 or mission.r_comm >= mission.floor.diameter:
            return able, math.inf
        return able, math.sqrt(_NEARER * mission.floor.area / (math.pi * others)) / mission.speed


@lru_cache(maxsize=8)
def _kinds(mission: Mission) -> list[tuple[RobotSpec, int]]:
    return list(Counter(map(mission.spec, range(mission.robot_count))).items())


@lru_cache(maxsize=4096)
def _terms(job: Job, speed: float) -> tuple[tuple[tuple[str, ...], float], float]:
    """Return what a robot needs for `job`, and when it is high time to begin it."""
    return (job.needs, job.peak_load), min(s.due for s in job.stops) - 2 * duration(job, speed)


def duration(job: Job, speed: float) -> float:
    """Return the least time from the beginning of its first stop to that of its last."""
    return sum(a.dwell + math.dist(a.place, b.place) / speed for a, b in pairwise(job.stops))
