"""Routes through jobs with several stops, at the least `Problem.cost`.

As in `search.py`, the search is ruin and recreate with simulated annealing. An iteration takes out
the jobs of a few strings of neighbouring stops, and puts each back where it costs least. The work
is counted and the random numbers are seeded, so a search repeats exactly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

from ta_core.routing.job_schedule import LATE, Problem, Request, Schedule

_STRING = 8  # stops in a removed string, at most
_STRINGS = 3
_NEIGHBOURS = 40
_HEAT = 0.6, 0.02  # the first and the last temperature, in the price of a mean leg
_UNSERVED = 1e9 * LATE  # the cost of a job that fits on no route
_WALK = 3  # the work of walking one stop of a route


class JobSearch:
    """Call `improve` until it `is_done`, and then read `routes`.

    `routes` has, for each vehicle, the stops to begin with. The search ends after so many
    `iterations` or so much `work`, but not before it has tried to place every request.
    `heat` scales the temperature.
    """

    def __init__(
        self,
        problem: Problem,
        routes: Sequence[list[int]],
        *,
        iterations: int,
        work: int,
        heat: float = 1.0,
        seed: int = 0,
    ) -> None:
        self.iterations_done = self._work = 0
        self._problem, self._random = problem, Random(seed)
        self._iterations, self._most_work, self._heat = iterations, work, heat
        self._current = self._best = [
            Schedule(problem, vehicle, nodes)
            for vehicle, nodes in zip(problem.vehicles, routes, strict=True)
        ]
        routed = {node for nodes in routes for node in nodes}
        self._new = [each for each in problem.requests[::-1] if each.nodes[0] not in routed]
        self._unserved: list[Request] = []
        self._cost = self._least_cost = self._leg_price = math.nan
        self._near: dict[int, list[int]] = {}

    @property
    def routes(self) -> list[list[int]]:
        return [schedule.nodes for schedule in self._best]

    @property
    def is_done(self) -> bool:
        return not self._new and (self._progress >= 1 or not self._problem.stops)

    def improve(self, work: int) -> None:
        """Go on for about this much work. A unit takes about a microsecond."""
        until = self._work + work
        while self._new and self._work < until:
            if not self._insert(self._current, request := self._new.pop()):
                self._unserved.append(request)
        while not self.is_done and self._work < until:
            self._iterate()

    @property
    def _progress(self) -> float:
        by_count = self.iterations_done / self._iterations if self._iterations else 1.0
        return max(by_count, self._work / self._most_work)

    def _iterate(self) -> None:
        if math.isnan(self._cost):
            self._cost = self._least_cost = _total(self._current, self._unserved)
            self._leg_price = _mean_leg_price(self._current)
        self.iterations_done += 1
        random, trial, (first, last) = self._random, list(self._current), _HEAT
        heat = max(self._heat * first, last)
        temperature = self._leg_price * heat * (last / heat) ** self._progress
        threshold = self._cost - temperature * math.log(1 - random.random())
        removed = self._ruin(trial) + random.sample(self._unserved, min(len(self._unserved), 2))
        unserved = [request for request in self._unserved if request not in removed]
        random.shuffle(removed)
        if random.random() < 0.3:
            removed.sort(key=lambda request: self._problem.stops[request.nodes[0]][3])  # by due
        unserved += [request for request in removed if not self._insert(trial, request)]
        if (cost := _total(trial, unserved)) < threshold:
            self._current, self._unserved, self._cost = trial, unserved, cost
            if cost < self._least_cost - 1e-6 * self._leg_price:
                self._best, self._least_cost = trial, cost

    def _ruin(self, schedules: list[Schedule]) -> list[Request]:
        """Remove the jobs of strings near a random stop. One that is held is only moved."""
        problem, random = self._problem, self._random
        owner = {node: index for index, each in enumerate(schedules) for node in each.nodes}
        self._work += 20 + len(owner) // 4
        strings, ruined = random.randint(1, _STRINGS), set()
        removed: list[Request] = []
        for stop in self._neighbours(random.randrange(len(problem.stops))):
            if (index := owner.get(stop)) is None or index in ruined:
                continue
            ruined.add(index)
            old = schedules[index]
            length = random.randint(1, min(_STRING, len(old.nodes)))
            begin = max(old.nodes.index(stop) - random.randrange(length), 0)
            hit = sorted({problem.request_of[node] for node in old.nodes[begin : begin + length]})
            requests = [problem.requests[each] for each in hit]
            free = [request for request in requests if not request.is_held]
            gone = {node for request in free for node in request.nodes}
            kept = [node for node in old.nodes if node not in gone]
            schedules[index] = Schedule(problem, old.vehicle, kept)
            for request in [request for request in requests if request.is_held][:2]:
                schedules[index] = self._moved(schedules[index], request)
            self._work += _WALK * len(old.nodes)
            removed += free
            if len(ruined) == strings:
                break
        return removed

    def _moved(self, schedule: Schedule, request: Request) -> Schedule:
        """Return the route with a held job's stops where they cost least, or at times anywhere."""
        rest = [node for node in schedule.nodes if node not in request.nodes]
        places = range(min(len(rest), 2 * _STRING) + 1)
        options = [
            Schedule(self._problem, schedule.vehicle, [*rest[:at], *request.nodes, *rest[at:]])
            for at in (places if self._random.random() < 0.7 else [self._random.choice(places)])
        ]
        self._work += _WALK * len(options) * len(schedule.nodes)
        best = min(options, key=lambda option: option.cost)
        return best if math.isfinite(best.cost) else schedule

    def _insert(self, schedules: list[Schedule], request: Request) -> bool:
        """Put `request` where it adds least. Return False if it fits nowhere."""
        bound, found, kinds = math.inf, [], set()
        for index in request.vehicles:
            schedule = schedules[index]
            vehicle = schedule.vehicle
            if not schedule.nodes and vehicle.kind is not None:
                if vehicle.kind in kinds:
                    continue
                kinds.add(vehicle.kind)
            added, first, second, work = schedule.cheapest_insertion(request, bound)
            self._work += work + 4
            if first >= 0:
                found.append((added, index, first, second))
                bound = bound if vehicle.charge else added  # charging may add much more
        least, best = math.inf, None
        for added, index, first, second in sorted(found):
            if added >= least:
                break
            old = schedules[index]
            new, end = old.with_request(request, first, second), len(old.nodes)
            if old.vehicle.charge and first < end and new.cost - old.cost > added + 1e-6:
                new = min(new, old.with_request(request, end, end), key=lambda each: each.cost)
            self._work += 2 * _WALK * len(new.nodes)
            if new.cost - old.cost < least:
                least, best = new.cost - old.cost, (index, new)
        if best:
            schedules[best[0]] = best[1]
        return best is not None

    def _neighbours(self, stop: int) -> list[int]:
        if stop not in self._near:
            problem = self._problem
            vehicles = problem.requests[problem.request_of[stop]].vehicles
            lengths = problem.vehicles[vehicles[0]].lengths[stop]
            near = sorted(range(len(problem.stops)), key=lengths.__getitem__)
            self._near[stop] = [stop, *near[:_NEIGHBOURS]]
        return self._near[stop]


def _total(schedules: Sequence[Schedule], unserved: Sequence[Request]) -> float:
    return sum(min(each.cost, _UNSERVED) for each in schedules) + _UNSERVED * len(unserved)


def _mean_leg_price(schedules: Sequence[Schedule]) -> float:
    prices = [
        each.vehicle.metre * each.vehicle.lengths[start][end]
        for each in schedules
        for start, end in zip([each.vehicle.start, *each.nodes], each.nodes, strict=False)
    ]
    finite = list(filter(math.isfinite, prices))
    return sum(finite) / max(len(finite), 1)
