"""Plans for `visit`: routes for a group's robots, through the targets that are nearest to it.

A target is the group's if one of its robots is nearer to it than any outsider. A search starts from
the present routes, and runs for a number of iterations that follows from what has changed. It does
`ITERATIONS_PER_STEP` of them at a step, while the robots drive on.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ta_core.matching.routes import RouteSearch
from ta_core.model.geometry import Lengths, Points
from ta_core.model.mission import Mission
from ta_core.strategies.adaptive.dispatch.outsiders import Outsiders
from ta_core.strategies.adaptive.dispatch.planning import Worker
from ta_core.strategies.changing.target_table import TargetTable

ITERATIONS_PER_STEP = 200
MAX_STOPS = 2000  # in one search; the further targets wait their turn
MAX_STOPS_ON_A_MAP = 200
_STOPS_PER_ROBOT = 200
_ITERATIONS_PER_NEW_STOP = 25
_ITERATIONS_PER_VISIT = 5
_MAX_ITERATIONS = 16 * ITERATIONS_PER_STEP  # in one search; the rest are put off to the next


class _Job(NamedTuple):
    search: RouteSearch
    fixed: dict[
        int, list[int]
    ]  # by robot, the stops that it will have begun before the search ends
    targets: list[int]
    later: dict[int, list[int]]  # by robot, stops that others have given up


class RoutePlanner:
    def __init__(self, mission: Mission, table: TargetTable, outsiders: Outsiders) -> None:
        self._mission, self._table, self._outsiders = mission, table, outsiders
        self._job: _Job | None = None
        self._iterations_owed, self._removals, self._searches = 0, table.removals, 0
        self._robots: set[int] = set()
        self._known: tuple[dict[int, int], Lengths] = {}, np.zeros((0, 0))  # between targets

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def plan(self, now: float, workers: Mapping[int, Worker]) -> dict[int, list[int]] | None:
        if not (job := self._job or self._begin(now, workers)):
            return None
        job.search.improve(ITERATIONS_PER_STEP)
        self._job = job if job.search.iterations_left else None
        if self._job:
            return None
        first = len(job.fixed)
        return {
            robot: [*fixed, *(job.targets[node - first] for node in nodes), *job.later[robot]]
            for (robot, fixed), nodes in zip(job.fixed.items(), job.search.routes, strict=True)
        }

    def _begin(self, now: float, workers: Mapping[int, Worker]) -> _Job | None:
        """Return a new search, unless nothing has changed."""
        mission, table = self._mission, self._table
        wanted = self._own_targets(now, workers)
        routed = [target for worker in workers.values() for target in worker.route]
        later = self._place_given_up(workers, wanted)
        new = len(set(wanted).difference(routed))
        joined = len(workers.keys() - self._robots) * len(wanted) // len(workers)
        visits, self._removals, self._robots = (
            table.removals - self._removals,
            table.removals,
            set(workers),
        )
        owed = self._iterations_owed + _ITERATIONS_PER_NEW_STOP * max(new, joined)
        owed += _ITERATIONS_PER_VISIT * min(visits, len(wanted))
        owed = min(owed, _ITERATIONS_PER_NEW_STOP * len(wanted), 2 * len(wanted) ** 2)
        if not owed and sorted(routed) == sorted(sum(later.values(), wanted)):
            return None
        iterations = min(owed, _MAX_ITERATIONS)
        self._iterations_owed = owed - iterations

        routes = self._present_routes(workers, set(wanted))
        duration = (iterations / ITERATIONS_PER_STEP + 1) * mission.tick + 2 * mission.hop
        fixed, lead_ins = {}, []
        for robot, worker in workers.items():
            fixed[robot], lead_in = self._begun(worker, routes[robot], mission.speed * duration)
            lead_ins.append(lead_in)
        begun = {target for stops in fixed.values() for target in stops}
        targets = [target for target in wanted if target not in begun]
        node = {target: len(workers) + index for index, target in enumerate(targets)}
        starts = [table.open[fixed[r][-1]] if fixed[r] else w.position for r, w in workers.items()]
        self._searches += 1
        search = RouteSearch(
            self._lengths(np.array(starts), targets),
            lead_ins,
            [[node[target] for target in routes[robot][len(fixed[robot]) :]] for robot in workers],
            power=mission.power,
            iterations=iterations,
            seed=self._searches,
        )
        return _Job(search, fixed, targets, later)

    def _own_targets(self, now: float, workers: Mapping[int, Worker]) -> list[int]:
        """Return the nearest of the targets that are the group's and that it can reach."""
        mission, floor, targets = (
            self._mission,
            self._mission.floor,
            np.array(list(self._table.open)),
        )
        rows, outside = self._outsiders.active(now, workers)
        points = self._table.points(self._table.open)
        inside = np.array([worker.position for worker in workers.values()])
        ours, _ = cKDTree(inside).query(points)
        most = min(MAX_STOPS_ON_A_MAP if mission.map else MAX_STOPS, _STOPS_PER_ROBOT * len(inside))
        kept = ours.argsort(kind="stable")[: most if mission.map or not len(rows) else None]
        targets, points, ours = targets[kept], points[kept], ours[kept]
        if mission.map:
            ours = floor.distances(inside, points).min(axis=0)
        own = np.isfinite(ours)
        if len(rows):
            lengths = floor.distances(outside, points)
            nearest, theirs = lengths.argmin(axis=0), lengths.min(axis=0)
            left = theirs < ours
            own &= ~left
            for index, row in enumerate(rows.tolist()):
                self._outsiders.leave_to(now, row, theirs[left & (nearest == index)])
        share = len(inside) / (len(inside) + self._outsiders.unplaced())
        most = min(most, math.ceil(own.sum() * share))
        return sorted(targets[own][:most].tolist())

    def _place_given_up(
        self, workers: Mapping[int, Worker], wanted: list[int]
    ) -> dict[int, list[int]]:
        """Take out of `wanted` what a robot has given up. Return who else is to try each."""
        later: dict[int, list[int]] = {robot: [] for robot in workers}
        given_up = frozenset().union(*(worker.given_up for worker in workers.values()))
        for target in sorted(given_up.intersection(wanted)):
            wanted.remove(target)
            point = self._table.open[target]
            if others := [r for r, worker in workers.items() if target not in worker.given_up]:
                _, nearest = min((math.dist(workers[r].position, point), r) for r in others)
                later[nearest].append(target)
        return later

    def _present_routes(
        self, workers: Mapping[int, Worker], wanted: set[int]
    ) -> dict[int, list[int]]:
        """Return the routes through `wanted`. Of two that share a stop, the first keeps it."""
        stops = sorted(
            (index, math.dist(worker.position, self._table.open[target]), -robot, target)
            for robot, worker in workers.items()
            for index, target in enumerate(worker.route)
            if target in wanted
        )
        routes: dict[int, list[int]] = {robot: [] for robot in workers}
        for _, _, robot, target in stops:
            if target in wanted:
                wanted.remove(target)
                routes[-robot].append(target)
        return routes

    def _begun(self, worker: Worker, route: list[int], reach: float) -> tuple[list[int], float]:
        """Return the first stops of `route`, which must not change, and the drive to their last.

        Those are the stops within `reach`. A body also keeps its goal, as turning takes it time.
        """
        mission, driven, place = self._mission, 0.0, worker.position
        for index, target in enumerate(route):
            point = self._table.open[target]
            leg = mission.floor.distance(place, point)
            is_goal = not mission.ideal and index == 0 and target == worker.route[0]
            stays = index * mission.dwell * mission.speed
            if math.isinf(leg) or (driven + leg + stays > reach and not is_goal):
                return route[:index], driven
            driven, place = driven + leg, point
        return route, driven

    def _lengths(self, starts: Points, targets: list[int]) -> Lengths:
        """Return the table for `RouteSearch`. On a map, paths between targets are found once."""
        floor, points, first = self._mission.floor, self._table.points(targets), len(starts)
        lengths = np.zeros((first + len(targets),) * 2)
        lengths[:first, first:] = floor.distances(starts, points)
        lengths[first:, :first] = lengths[:first, first:].T
        between, (index_of, known) = lengths[first:, first:], self._known
        before = np.array([index_of.get(target, -1) for target in targets], dtype=np.int64)
        old, new = np.flatnonzero(before >= 0), np.flatnonzero(before < 0)
        if not len(old):
            between[:] = floor.distances(points, points)
        else:
            between[np.ix_(old, old)] = known[np.ix_(before[old], before[old])]
            between[new] = floor.distances(points[new], points)
            between[:, new] = between[new].T
        if self._mission.map:
            self._known = {target: index for index, target in enumerate(targets)}, between
        return lengths
