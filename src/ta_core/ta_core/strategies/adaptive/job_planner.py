"""Plans a mission of jobs: a route for each of a group's robots, by `routing/job_search.py`.

A search starts from the present routes, as they will stand when its orders arrive. It does
`WORK_PER_STEP` at a step, for `_MOST_STEPS` at most. If that leaves iterations undone, the leader
calls the next round at once, so a large plan goes on improving while the robots drive.

A group that is a share of the fleet takes that share of the open jobs, and of the effort: its plan
lasts only until its robots meet others.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ta_core.model.geometry import Point
from ta_core.model.messages import NEVER, Member, Route
from ta_core.model.mission import Mission
from ta_core.model.packets import TargetAt
from ta_core.model.work import Job
from ta_core.routing.job_schedule import Problem, age, driving_time, importance
from ta_core.routing.job_search import JobSearch
from ta_core.routing.vehicles import FreeRobot, add_vehicles, is_fit
from ta_core.strategies.adaptive.job_interest import JobInterest, duration, prospect
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.adaptive.pairing import pair, patch_goals
from ta_core.strategies.adaptive.queues import Queues
from ta_core.strategies.shared.job_rows import RouteStops, align, from_row, targets
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

WORK_PER_STEP = 60_000
_MOST_STEPS = 16
_MOST_JOBS, _JOBS_PER_ROBOT = 100, 2  # in one search; the others wait their turn
_ITERATIONS = 3  # for each pair of a job and a new job
_LEAST_EFFORT = 0.1  # of that, in a small part of the fleet
_WORK_PER_ITERATION = 25  # about so much for each stop
_SHORT_WAY = 0.02  # of the diameter; a robot that drives less until the orders is taken to stand


class _Robot(NamedTuple):
    """A member, as it will be when its orders arrive."""

    free: FreeRobot
    fixed: RouteStops  # the stops that it will have begun
    stops: RouteStops  # the rest of its present route
    held: dict[int, Job]  # what will be left of the jobs that it holds then


class JobPlanner:
    """Call `plan` at each tick of a round, until it returns routes."""

    def __init__(
        self, mission: Mission, table: JobTable, search: FloorSearch, others: OtherRobots
    ) -> None:
        self._mission, self._table, self._search, self._others = mission, table, search, others
        self._running: JobSearch | None = None
        self._robots: list[_Robot] = []
        self._rows: list[TargetAt] = []  # by node
        self._owed = self._most_owed = 0  # iterations

    def plan(self, now: float, members: Sequence[Member], elapsed: float) -> list[Route] | None:
        """Do one tick's work. Return a route for each member, in order, once that is all."""
        if not (members := [member for member in members if member.work]):
            return []
        self._running = search = self._running or self._begin(now, members, elapsed)
        search.improve(WORK_PER_STEP)
        if not search.is_done:
            return None
        self._running, self._owed = None, max(self._owed - max(search.iterations_done, 1), 0)
        stops = {
            member.robot: (*targets(robot.fixed), *(self._rows[node] for node in nodes))
            for member, robot, nodes in zip(members, self._robots, search.routes, strict=True)
        }
        idle = [m for m in members if not (stops[m.robot] or m.work[0].held)]
        if idle and self._search.is_on:
            places = pair(self._mission, patch_goals(self._mission, self._search, idle))
            stops.update(zip((member.robot for member in idle), places, strict=True))
        review_in = timing(self._mission).patience / 2 if self._search.is_on else -1.0
        routes = [Route(-1.0 if own else review_in, robot, own) for robot, own in stops.items()]
        if self._owed and self._rows:
            routes[-1] = routes[-1]._replace(review_in=0.0)  # the leader's
        return routes

    def _begin(self, now: float, members: Sequence[Member], elapsed: float) -> JobSearch:
        mission = self._mission
        held = [{row.job: from_row(row, now, mission) for row in m.work[0].held} for m in members]
        share = len(members) / (len(members) + self._others.count(members))
        jobs = self._own_jobs(now, members, share, {job for own in held for job in own})
        routed = [job for member in members for job in {stop.target for stop in member.stops}]
        routed = [job for job in routed if job in jobs]
        new = len(jobs) + len(routed) - 2 * len(set(routed))
        count = len(jobs) + sum(map(len, held))
        if not self._owed:
            self._most_owed, new = 0, new + 1  # a round that only goes on adds nothing
        for_each = math.ceil(_ITERATIONS * count * max(share, _LEAST_EFFORT))
        self._owed = min(self._owed + for_each * new, for_each * count)
        self._most_owed = max(self._most_owed, self._owed, 1)
        work = self._owed * _WORK_PER_ITERATION * 2 * count
        steps = min(1 + work // WORK_PER_STEP, math.ceil(share * _MOST_STEPS))
        horizon = (steps - 1) * mission.tick + elapsed / 2 + mission.hop

        self._robots, unrouted = [], dict(jobs)
        for index in _nearest_first(members):  # of two that have one job, the nearer keeps it
            self._robots.append(self._predict(now, members[index], held[index], unrouted, horizon))
            for job, _ in self._robots[-1].fixed + self._robots[-1].stops:
                unrouted.pop(job, None)
        by_index = dict(zip(_nearest_first(members), self._robots, strict=True))
        self._robots = [by_index[index] for index in range(len(members))]
        backlog = max(share * len(self._table.details) - len(jobs), 0.0) / len(members)
        problem, routes = self._problem(now, members, jobs, backlog)
        return JobSearch(
            problem,
            routes,
            iterations=self._owed,
            work=steps * WORK_PER_STEP,
            heat=self._owed / self._most_owed,
            seed=round(now / mission.tick),
        )

    def _own_jobs(
        self, now: float, members: Sequence[Member], share: float, held: set[int]
    ) -> dict[int, Job]:
        """Return the open jobs that are the group's, the most pressing first.

        It leaves a job to other robots while their claim lasts, and as `job_interest.py` says.
        """
        mission, table = self._mission, self._table
        routed = {stop.target for member in members for stop in member.stops}
        group = [prospect(mission, member) for member in members]
        absent = self._others.accounted_for(now) - {member.robot for member in members}
        interest, found = JobInterest(mission, group, absent), []
        for serial, job in table.details.items():
            until = interest.left_until(job)
            if serial in held or math.isinf(until):
                continue
            if until <= now + mission.tick and share < 1 and serial not in routed:
                until = self._others.claimed_until(now, serial, table.mark(serial))
            if until <= now + mission.tick or serial in routed:
                gap = min(math.dist(member[:2], job.stops[0].place) for member in members)
                found.append(
                    (self._urgency(now, job, gap) / (2 if serial in routed else 1), serial)
                )
        most = min(int(share * len(table.details)), _MOST_JOBS) + _JOBS_PER_ROBOT * len(members)
        return {serial: table.details[serial] for _, serial in sorted(found)[:most]}

    def _bodies(self, members: Sequence[Member]) -> list[Mission]:
        bodies = (self._mission.for_robot(member.robot) for member in members)
        return list({id(body): body for body in bodies}.values())

    def _urgency(self, now: float, job: Job, gap: float) -> float:
        """Return a time that is less for a job that should be planned sooner."""
        mission, first = self._mission, job.stops[0]
        way = (gap + mission.floor.diameter / 8) / mission.speed + duration(job, mission.speed)
        by_weight = way / (importance(job) * (1 + age(job, now, mission) ** 2))
        slack = max(min(stop.due for stop in job.stops) - now, 0.0)
        return min(by_weight, slack / 16) + max(first.earliest - now, 0.0) / 16

    def _predict(
        self, now: float, member: Member, held: dict[int, Job], jobs: dict[int, Job], horizon: float
    ) -> _Robot:
        """Follow a member's present route, through `jobs`, for `horizon` seconds."""
        state, body = member.work[0], self._mission.for_robot(member.robot)
        barred = {stop.target for stop in member.barred}

        def find(job: int) -> Job | None:
            return None if job in barred else jobs.get(job)

        stops = align(
            member.stops, {job: its.stops for job, its in held.items()}, find, body.capacity
        )
        place, time, fixed, (pace, overhead) = state[:2], state.ready_in, 0, driving_time(body)
        reach, full = (math.inf if metres >= NEVER else metres for metres in state[3:5])
        for job, stop in stops:
            if time >= horizon or horizon * body.speed < _SHORT_WAY * body.floor.diameter:
                break
            way = body.floor.distance(place, stop.place)
            leaves = max(time, stop.earliest - now - body.travel_time(way))
            if leaves >= horizon or not way < reach:
                break
            if leaves + way * pace > horizon:
                way = (horizon - leaves) / pace
                place = _along(body.floor.path(place, stop.place) or [place], way)
                reach -= way
                break
            time = max(leaves + way * pace + overhead, stop.earliest - now) + stop.dwell
            place, reach, fixed = stop.place, reach - way, fixed + 1
            whole = held.get(job) or jobs[job]
            held[job] = whole._replace(stops=whole.stops[1:])
        load = sum(job.load_before(0) for job in held.values())
        home = (state.home_x, state.home_y) if body.go_home else None
        free = FreeRobot(body, place, max(time, horizon), load, reach, max(full, 1e-9), home)
        return _Robot(free, stops[:fixed], stops[fixed:], held)

    def _problem(
        self, now: float, members: Sequence[Member], jobs: dict[int, Job], backlog: float
    ) -> tuple[Problem, list[list[int]]]:
        """Return the problem, and the present routes in its nodes."""
        problem, robots, self._rows = Problem(now, self._mission, backlog), self._robots, []
        nodes: dict[tuple[int, int], list[int]] = {}  # by the index of its holder or -1, and job
        taken = {job for robot in robots for job in robot.held}
        barred = [{stop.target for stop in member.barred} for member in members]
        present = [member.stops for member in members] + self._others.routes(now, members)
        queues = Queues(self._mission, present)
        work = [(i, *each) for i, robot in enumerate(robots) for each in robot.held.items()]
        for holder, serial, job in work + [(-1, *each) for each in jobs.items()]:
            if holder >= 0:
                able = [holder] * bool(job.stops)
            else:
                fit = {id(body): is_fit(body, job) for body in self._bodies(members)}
                able = [
                    index
                    for index, robot in enumerate(robots)
                    if serial not in taken
                    and fit[id(robot.free.body)]
                    and serial not in barred[index]
                ]
            if able:
                free_in = () if holder >= 0 else queues.free_in(serial, job)
                request = problem.add(job, able, is_held=holder >= 0, free_in=free_in)
                nodes[holder, serial] = list(request.nodes)
                self._rows += (TargetAt(serial, *stop.place) for stop in job.stops)
        routes = []
        for index, robot in enumerate(robots):
            keys = ((index if job in robot.held else -1, job) for job, _ in robot.stops)
            routes.append([nodes[key].pop(0) for key in keys if nodes.get(key)])
        free = [
            r.free._replace(goal=(route or [-1])[0])
            for r, route in zip(robots, routes, strict=True)
        ]
        add_vehicles(problem, [row[1:] for row in self._rows], free)
        for vehicle, route in zip(problem.vehicles, routes, strict=True):
            if math.isinf(problem.cost(vehicle, route)):
                route[:] = (n for n in route if problem.requests[problem.request_of[n]].is_held)
        return problem, routes


def _nearest_first(members: Sequence[Member]) -> list[int]:
    def gap(index: int) -> float:
        member = members[index]
        return math.dist(member[:2], member.stops[0][1:]) if member.stops else 0.0

    return sorted(range(len(members)), key=gap)


def _along(path: Sequence[Point], length: float) -> Point:
    """Return the point that is `length` along `path`, or its end."""
    for start, end in pairwise(path):
        if length < (leg := math.dist(start, end)):
            share = length / leg
            return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])
        length -= leg
    return path[-1]
