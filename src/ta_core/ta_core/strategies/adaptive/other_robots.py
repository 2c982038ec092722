"""What a leader leaves to the robots outside its group, and for how long."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ta_core.model.fleet import Activity
from ta_core.model.geometry import Ids, Lengths, Point, Points
from ta_core.model.messages import Member
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.strategies.adaptive.pairing import positions
from ta_core.strategies.shared.marks import Marks, is_free
from ta_core.strategies.shared.neighbours import Neighbours
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

MOST_SIGNS = 32  # vanished jobs that are remembered


class OtherRobots:
    """All that it leaves to them expires, so a robot that has died holds nothing up for long."""

    def __init__(self, mission: Mission, table: JobTable, neighbours: Neighbours) -> None:
        self._mission, self._table, self._neighbours = mission, table, neighbours
        self._patience = timing(mission).patience
        self._keys, self._since = np.zeros(0, dtype=np.int64), np.zeros(0)  # of `time_left`
        self._claims: dict[int, tuple[int, float]] = {}  # by job, of `claimed_until`
        self._vanished: deque[tuple[float, Point]] = deque(
            maxlen=min(MOST_SIGNS, 2 * mission.robot_count)
        )

    def time_left(self, now: float, jobs: Ids, marks: Marks) -> Lengths:
        """Return for how much longer each of these jobs is left to other robots.

        The time counts from when the leader first saw its present mark. A robot renews its claims.
        """
        keys, since = jobs << 16 | marks, np.full(len(jobs), now)
        _, known, before = np.intersect1d(keys, self._keys, True, return_indices=True)
        since[known] = self._since[before]
        self._keys, self._since = keys, since
        return np.asarray(since + self._patience - now)

    def claimed_until(self, now: float, job: int, mark: int) -> float:
        """Return until when one job is left to other robots, as `time_left` does for many."""
        if is_free(mark):
            return -math.inf
        if self._claims.get(job, (None,))[0] != mark:
            if len(self._claims) > 2 * len(self._table):
                self._claims = {j: claim for j, claim in self._claims.items() if j in self._table}
            self._claims[job] = mark, now + self._patience
        return self._claims[job][1]

    def note_vanished(self, now: float, places: Iterable[Point]) -> None:
        """Take the places of jobs that have just been done by others: each shows a robot there."""
        self._vanished.extend((now, place) for place in places)

    def count(self, members: Sequence[Member]) -> int:
        """Return how many robots outside the group are not known to be dead or stuck."""
        known = self.absent() | {member.robot for member in members}
        return max(self._mission.robot_count - len(known), 0)

    def absent(self) -> set[int]:
        """Return the robots that are known to be dead or stuck."""
        heard = self._neighbours.heard.items()
        stuck = {robot for robot, other in heard if other.hello.activity == Activity.STUCK}
        return self._neighbours.dead | stuck

    def accounted_for(self, now: float) -> set[int]:
        """Return the robots that cannot be elsewhere: the `absent`, and neighbours at rest."""
        since = now - 1.5 * timing(self._mission).heartbeat
        return self.absent() | {
            robot
            for robot, (heard_at, hello) in self._neighbours.heard.items()
            if heard_at > since and hello.activity == Activity.IDLE and not hello.stops
        }

    def routes(self, now: float, members: Sequence[Member]) -> list[tuple[TargetAt, ...]]:
        """Return the next stops that robots outside the group have lately told of."""
        inside, since = {member.robot for member in members}, now - self._patience / 2
        return [
            other.hello.stops
            for robot, other in self._neighbours.heard.items()
            if robot not in inside and other.heard_at > since and other.hello.stops
        ]

    def places(self, now: float, members: Sequence[Member]) -> Points:
        """Return where robots outside the group have lately been at work, or were bound for."""
        mission, since, starts = self._mission, now - self._patience / 2, positions(members)
        places = [route[-1][1:] for route in self.routes(now, members)]
        for time, place in self._vanished:
            by_a_member = np.hypot(*(starts - place).T).min() <= mission.speed * (now - time)
            if time > since and not by_a_member:
                places.append(place)
        return np.reshape(places, (-1, 2))
