"""Plans jobs that end: routes for a group's robots, through the jobs that are nearest to it.

A search starts from the present routes, and runs for a number of iterations that follows from what
has changed. It does `ITERATIONS_PER_STEP` of them at a step, while the robots drive on. A group
that is too large for one search is cut in two across its longer side, as often as it takes.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.messages import Member, Route
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job, Stop
from ta_core.routing.schedule import finish_times, leg_times
from ta_core.routing.search import RouteSearch
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.adaptive.pairing import pair, patch_goals, positions
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

ITERATIONS_PER_STEP = 200
_MAX_NODES = 2200  # robots and stops in one search
_MAX_STOPS_ON_A_MAP = 200  # the further jobs wait their turn
_STOPS_PER_ROBOT = 200
_ITERATIONS_PER_NEW_STOP = 25
_ITERATIONS_PER_STOP = 10
_MAX_ITERATIONS = 16 * ITERATIONS_PER_STEP  # in one round
_WORTH_A_ROUND = 0.002  # of the cost: another round follows one that was cut short and saved this
_SEARCH_DELAY = 2  # times the patience, for which idle robots leave a search to those that drive


class _Part(NamedTuple):
    """Robots and the jobs that they are to share."""

    members: list[Member]
    jobs: list[TargetAt]


class RoutePlanner:
    """Call `plan` at each tick of a round, until it returns routes."""

    def __init__(
        self, mission: Mission, table: JobTable, search: FloorSearch, others: OtherRobots
    ) -> None:
        self._mission, self._table, self._search, self._others = mission, table, search, others
        self._spec = mission.spec(0)
        self._parts: list[_Part] = []  # that are yet to be searched
        self._running: RouteSearch | None = None  # for the last of them
        self._routes: dict[int, list[TargetAt]] = {}  # by robot, as are the next two
        self._first: dict[int, list[TargetAt]] = {}  # a stop that others gave up, and it is trying
        self._later: dict[int, list[TargetAt]] = {}  # those that it is to try at the end
        self._iterations = 0  # for each part
        self._gain = 0.0  # the share of the cost that the search has saved
        self._horizon = 0.0  # the time until the orders will have arrived

    def plan(self, now: float, members: Sequence[Member], elapsed: float) -> list[Route] | None:
        """Do one tick's work. Return a route for each member, in order, once that is all."""
        if not self._routes:
            self._begin(now, members, elapsed)
        if self._parts:
            self._running = search = self._running or self._new_search(now, self._parts[-1])
            search.improve(ITERATIONS_PER_STEP)
            if not search.iterations_left:
                self._gain = search.gain
                self._running, (group, jobs) = None, self._parts.pop()
                for member, nodes in zip(group, search.routes, strict=True):
                    found = [jobs[node - len(group)] for node in nodes]
                    self._routes[member.robot] += self._within_reach(member, found)
        if self._parts:
            return None
        stops = {
            m.robot: (*self._first.get(m.robot, ()), *self._routes[m.robot], *self._later[m.robot])
            for m in members
        }
        self._routes, self._later = {}, {}
        if searchers := self._searchers([m for m in members if not stops[m.robot]], len(members)):
            places = pair(self._mission, patch_goals(self._mission, self._search, searchers))
            stops.update(zip((member.robot for member in searchers), places, strict=True))
        review_in = timing(self._mission).patience / 2
        routes = [Route(-1.0 if own else review_in, robot, own) for robot, own in stops.items()]
        if self._iterations == _MAX_ITERATIONS and self._gain > _WORTH_A_ROUND:
            routes[-1] = routes[-1]._replace(review_in=0.0)  # the leader's
        return routes

    def _within_reach(self, member: Member, stops: list[TargetAt]) -> list[TargetAt]:
        """Return the stops that it has a path to. In a part, there may be no robot that has."""
        if not (stops and self._mission.map):
            return stops
        places = np.array([stop[1:] for stop in stops])
        return list(compress(stops, self._mission.floor.joined(member[:2], places)))

    def _searchers(self, idle: list[Member], group_size: int) -> list[Member]:
        """To save distance, first let the robots with routes find what they can on their way."""
        if not self._search.is_on:
            return []
        if self._mission.power > 1 or len(idle) == group_size:
            return idle
        return [m for m in idle if m.idle_for >= _SEARCH_DELAY * timing(self._mission).patience]

    def _begin(self, now: float, members: Sequence[Member], elapsed: float) -> None:
        wanted = {stop.target: stop for stop in self._own_jobs(now, members)}
        self._place_barred(members, wanted)
        self._routes = routes = _present_routes(members, wanted)
        routed = [stop for member in members for stop in member.stops if stop.target in wanted]
        new = len(wanted) - sum(map(len, routes.values())) + len(routed) - len(set(routed))
        iterations = _ITERATIONS_PER_NEW_STOP * new + _ITERATIONS_PER_STOP * len(wanted)
        iterations = min(iterations, 2 * len(wanted) ** 2, _MAX_ITERATIONS)
        self._parts = list(_cut(list(members), list(wanted.values()), routes)) if wanted else []
        self._iterations, self._gain = iterations // max(len(self._parts), 1), 0.0
        steps = len(self._parts) * (self._iterations / ITERATIONS_PER_STEP + 1)
        self._horizon = steps * self._mission.tick + elapsed

    def _own_jobs(self, now: float, members: Sequence[Member]) -> list[TargetAt]:
        """Return the nearest of the jobs that are the group's and that it can reach.

        A job is the group's if no other robot has claimed it, or is known to be nearer. The group
        takes its share of those, and leaves the rest to robots of which it knows nothing, until
        they have been neglected for too long.
        """
        mission, floor, others = self._mission, self._mission.floor, self._others
        jobs, held = self._table.open_jobs()
        if not len(jobs):
            return []
        outside = others.count(members)
        routed = np.isin(jobs, [stop.target for member in members for stop in member.stops])
        inside, most = positions(members), _STOPS_PER_ROBOT * len(members)
        lengths, _ = cKDTree(inside).query(self._table.places(jobs))
        near = lengths.argsort(kind="stable")
        near = near[routed[near] | (np.arange(len(near)) < 2 * most)]
        jobs, held, routed, lengths = jobs[near], held[near], routed[near], lengths[near]
        left = np.zeros(len(jobs))
        if outside:
            left[~routed] = others.time_left(now, jobs[~routed], held[~routed])
        neglected = left < -timing(mission).patience
        kept = np.flatnonzero(marks.is_free(held) | (left <= 0))
        kept = kept[: _MAX_STOPS_ON_A_MAP if mission.map else None]
        jobs, lengths, ours = jobs[kept], lengths[kept], (routed | neglected)[kept]
        points = self._table.places(jobs)
        if mission.map and len(jobs):
            lengths = floor.distances(inside, points).min(axis=0)
        own = np.isfinite(lengths)
        rivals = others.places(now, members) if outside else points[:0]
        if len(rivals) and len(jobs):
            own &= ours | (lengths <= floor.distances(rivals, points).min(axis=0))
        share = len(members) / (len(members) + max(outside - len(rivals), 0))
        own &= ours | (own.cumsum() <= math.ceil(own.sum() * share))
        own &= own.cumsum() <= most
        return sorted(map(TargetAt, jobs[own].tolist(), *points[own].T.tolist()))

    def _place_barred(self, members: Sequence[Member], wanted: dict[int, TargetAt]) -> None:
        """Take out of `wanted` what a robot has given up, and choose who else is to try each."""
        self._first, self._later = {}, {member.robot: [] for member in members}
        first, later = self._first, self._later
        for job in sorted(
            {stop.target for member in members for stop in member.barred} & wanted.keys()
        ):
            able = [m for m in members if all(other.target != job for other in m.barred)]
            stop = wanted.pop(job)
            lengths = self._mission.floor.distances(positions(able), np.array([stop[1:]]))
            if trying := [m for m in able if m.stops and m.stops[0].target == job]:
                first[trying[0].robot] = [stop]
            elif np.isfinite(lengths).any():
                later[able[int(lengths.argmin())].robot].append(stop)

    def _new_search(self, now: float, part: _Part) -> RouteSearch:
        """Return a search of the stops that no robot will have begun before it ends."""
        mission, (members, jobs) = self._mission, part
        lead_ins, starts, rests = [], [], []
        for member in members:
            route = self._routes[member.robot]
            count, lead_in = self._begun(member, route)
            self._routes[member.robot] = route[:count]
            lead_ins.append(lead_in)
            starts.append(route[count - 1][1:] if count else member[:2])
            rests.append(route[count:])
        begun = {stop for member in members for stop in self._routes[member.robot]}
        jobs[:] = [stop for stop in jobs if stop not in begun]
        node = {stop: len(members) + index for index, stop in enumerate(jobs)}
        return RouteSearch(
            leg_times(mission.floor, self._spec, np.array(starts), self._stops(jobs)),
            lead_ins,
            [[node[stop] for stop in rest] for rest in rests],
            power=mission.power,
            iterations=self._iterations,
            seed=round(now / mission.tick),
        )

    def _begun(self, member: Member, route: list[TargetAt]) -> tuple[int, float]:
        """Return how many first stops of `route` must not change, and when they are done.

        Those are the stops that it reaches before the orders do. A body also keeps its goal, as
        turning takes it time.
        """
        mission, count, done_at = self._mission, 0, 0.0
        for stop in self._stops(route):
            start = route[count - 1][1:] if count else member[:2]
            end = done_at + finish_times(mission.floor, self._spec, start, [stop])[0]
            is_goal = not mission.ideal and not count and route[0] == member.stops[0]
            if math.isinf(end) or (end - stop.dwell > self._horizon and not is_goal):
                break
            count, done_at = count + 1, end
        return count, done_at

    def _stops(self, jobs: Sequence[TargetAt]) -> list[Stop]:
        return [stop for job in jobs for stop in Job.at(job[1:], self._mission).stops]


def _present_routes(
    members: Sequence[Member], wanted: dict[int, TargetAt]
) -> dict[int, list[TargetAt]]:
    """Return the routes through `wanted`. Of two that share a stop, the first keeps it."""
    stops = sorted(
        (index, math.dist(member[:2], stop[1:]), -member.robot, stop.target)
        for member in members
        for index, stop in enumerate(member.stops)
        if stop.target in wanted
    )
    routes: dict[int, list[TargetAt]] = {member.robot: [] for member in members}
    left = dict(wanted)
    for _, _, robot, job in stops:
        if job in left:
            routes[-robot].append(left.pop(job))
    return routes


def _cut(
    members: list[Member], jobs: list[TargetAt], routes: dict[int, list[TargetAt]]
) -> Iterator[_Part]:
    """Yield parts that each fit one search. A job that is in a route stays with its robot."""
    if len(members) + len(jobs) <= _MAX_NODES or len(members) == 1:
        yield _Part(members, jobs)
        return
    axis = int(np.ptp(positions(members), axis=0).argmax())
    members = sorted(members, key=lambda member: member[:2][axis])
    half = len(members) // 2
    is_low = {stop: index < half for index, m in enumerate(members) for stop in routes[m.robot]}
    cut = members[half][:2][axis]
    for low, side in (True, members[:half]), (False, members[half:]):
        theirs = [job for job in jobs if is_low.get(job, job[1:][axis] < cut) == low]
        yield from _cut(side, theirs, routes) if theirs else ()
