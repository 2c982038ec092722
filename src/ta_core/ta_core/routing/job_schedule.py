"""The one rule for what a route through jobs costs, and whether it is feasible.

A route is infeasible if it has no path, too much load or too little charge. Its cost is the sum of

- for each stop that begins after its `due`: `LATE` for that, and again for each second;
- for each job: its weight times the time at which its last stop ends;
- for each second of driving, and of charging on the way: a price that follows from the objective.

A job's weight grows with its priority, and without bound with its age, so that none starves.
Times are in seconds from now. Nodes are the stops, and then other places: see `Problem`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ta_core.model.mission import Settings
from ta_core.model.work import LOAD_ROUNDING, Job
from ta_core.routing.charging import Ways, choose_charger

LATE = 1000.0
_DRIVING = 0.5  # under `wait`: what a second's drive costs the jobs that are yet to come
_TIE_BREAK = 1e-4  # under `distance`: the weight of a new job
_OLD = 6.0  # crossings of the floor after which a job's weight has doubled


def importance(job: Job) -> float:
    """Return 1 for priority 0, 4 for priority 1, 9 for priority 2, and a quarter for -1."""
    return float((1 + abs(job.priority)) ** math.copysign(2, job.priority))


def age(job: Job, now: float, settings: Settings) -> float:
    """Return for how long a job could have been served, in units after which it counts as old."""
    crossing = settings.floor.diameter / settings.speed + sum(stop.dwell for stop in job.stops)
    since = max(job.release, *(stop.earliest for stop in job.stops))
    return max(now - since, 0.0) / (_OLD * crossing)


def driving_time(body: Settings) -> tuple[float, float]:
    """Return the seconds that a robot usually takes for a metre, and besides for each leg."""
    start = body.about_turn / 2 + body.speed / body.acceleration * (body.drive == "differential")
    ticks = (4 if body.map else 2) + (5 if body.radius else 0)
    return (1.0 if body.ideal else 1.15) / body.speed, start + ticks * body.tick


class Request(NamedTuple):
    """A job, or what is left of one."""

    nodes: tuple[int, ...]
    peak_load: float
    vehicles: tuple[int, ...]  # those that may serve it
    is_held: bool = False  # it stays on the route that it is on


class Charge(NamedTuple):
    """A vehicle's battery, in the metres of `charging.usable`."""

    reach: float
    full: float
    seconds_per_metre: float
    top_up: float
    reserve: float
    ways: Ways  # by node


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A robot, from the place and the time at which it is free."""

    lengths: list[list[float]]  # by node and node
    start: int
    end: int  # its home, or a node that is 0 from every other
    ready: float
    load: float
    capacity: float
    pace: float  # seconds for a metre
    overhead: float  # seconds for a leg
    metre: float  # the price of one
    charge: Charge | None
    kind: object = None  # equal for vehicles that cannot be told apart


def metre_price(body: Settings, backlog: float = 0.0) -> float:
    """`backlog` is how many open jobs, for each robot, wait for their turn to be planned."""
    if body.objective == "distance":
        return 1.0
    charging = body.battery.charge_time / body.battery.range if body.battery else 0.0
    return (_DRIVING + backlog) * (driving_time(body)[0] + charging)


class Problem:
    """Call `add` for each job. Its stops become the next nodes; all other nodes come after them."""

    def __init__(self, now: float, settings: Settings, backlog: float = 0.0) -> None:
        self.backlog = backlog  # as in `metre_price`
        self.requests: list[Request] = []
        self.vehicles: list[Vehicle] = []
        self.request_of: list[int] = []  # by stop, as is the next
        # Dwell, load, earliest, due, the weight of its end, and the weight of its lateness.
        self.stops: list[tuple[float, float, float, float, float, float]] = []
        self._now, self._settings = now, settings

    def add(
        self,
        job: Job,
        vehicles: Sequence[int],
        *,
        is_held: bool = False,
        free_in: Sequence[float] = (),
    ) -> Request:
        """`free_in` has, for each stop, the time for which other robots will keep it busy."""
        now, first, old = self._now, len(self.stops), age(job, self._now, self._settings) ** 2
        weight = late = importance(job) * (1 + old)
        if self._settings.objective == "distance":  # a due time keeps a job from starving
            weight = importance(job) * (_TIE_BREAK + old * math.isinf(job.stops[-1].due))
        for index, stop in enumerate(job.stops, 1):
            busy = free_in[index - 1] if free_in else 0.0
            times = max(stop.earliest - now, busy or -math.inf), stop.due - now
            own = weight * (index == len(job.stops))
            self.stops.append((stop.dwell, stop.load, *times, own, LATE * max(late, 1.0)))
            self.request_of.append(len(self.requests))
        request = Request(
            tuple(range(first, len(self.stops))), job.peak_load, (*vehicles,), is_held
        )
        self.requests.append(request)
        return request

    def cost(self, vehicle: Vehicle, nodes: Sequence[int]) -> float:
        """Return what a route costs, or infinity if it is infeasible."""
        lengths, charge, stops = vehicle.lengths, vehicle.charge, self.stops
        pace, overhead, room = vehicle.pace, vehicle.overhead, vehicle.capacity + LOAD_ROUNDING
        at, time, load, driven, cost = vehicle.start, vehicle.ready, vehicle.load, 0.0, 0.0
        reach = charge.reach if charge else math.inf
        for index, node in enumerate(nodes):
            leg = lengths[at][node]
            if charge and reach < leg + charge.ways.back[node]:
                leg, gain = _recharge(vehicle, charge, reach, at, nodes[index:], load)
                time, reach = time + gain * charge.seconds_per_metre + overhead, reach + gain
            dwell, change, earliest, due, weight, late = stops[node]
            time, load = max(time + leg * pace + overhead, earliest), load + change
            if load > room or leg == math.inf:
                return math.inf
            if time > due:
                cost += late * (1 + time - due)
            time += dwell
            at, reach, driven, cost = node, reach - leg, driven + leg, cost + weight * time
        return cost + vehicle.metre * (driven + lengths[at][vehicle.end])


def _recharge(
    vehicle: Vehicle, charge: Charge, reach: float, at: int, rest: Sequence[int], load: float
) -> tuple[float, float]:
    """Return the length of the way to the first of `rest` by a charger, and the charge gained."""
    out, onward, back = charge.ways.out[at], charge.ways.onward[rest[0]], charge.ways.back
    charger = choose_charger(reach, out, onward)
    if charger < 0 or out[charger] > reach + charge.reserve:
        return math.inf, 0.0
    wanted = sum(vehicle.lengths[a][b] for a, b in pairwise(rest))
    wanted = max(wanted + back[rest[-1]], 0.0 if load > 0 else charge.top_up - onward[charger])
    left = max(min(wanted, charge.full - onward[charger]), back[rest[0]])  # on arrival
    leg = out[charger] + onward[charger]
    return leg, max(left + leg - reach, 0.0)


class Schedule:
    """One vehicle's route, with the sums that price an insertion without walking all of it."""

    __slots__ = ("_problem", "_rows", "cost", "nodes", "vehicle")

    def __init__(self, problem: Problem, vehicle: Vehicle, nodes: list[int]) -> None:
        self.vehicle, self.nodes, self._problem = vehicle, nodes, problem
        self.cost = problem.cost(vehicle, nodes)
        self._rows: list[tuple[int, float, float, int, float, float, float, float]] = []

    def with_request(self, request: Request, first: int, second: int) -> Schedule:
        """Return it with the first stop at index `first`, and the rest before the old `second`."""
        nodes, (head, *tail) = self.nodes, request.nodes
        nodes = [*nodes[:first], head, *nodes[first:second], *tail, *nodes[second:]]
        return Schedule(self._problem, self.vehicle, nodes)

    def cheapest_insertion(self, request: Request, bound: float) -> tuple[float, int, int, int]:
        """Return about the least that `request` adds, if below `bound`; where; and the work done.

        It leaves charging out, so the caller has to look at the `cost` of the new route.
        """
        vehicle, stops, rows = self.vehicle, self._problem.stops, self._rows or self._add_up()
        lengths, pace, overhead, metre = (
            vehicle.lengths,
            vehicle.pace,
            vehicle.overhead,
            vehicle.metre,
        )
        head, *tail = request.nodes
        head_dwell, head_load, head_earliest, head_due, head_weight, head_late = stops[head]
        room = vehicle.capacity + LOAD_ROUNDING
        head_room, peak_room, last_weight = room - head_load, room - request.peak_load, 0.0
        if tail:
            last_weight = stops[tail[-1]][4]
        best_first, best_second, work = -1, -1, 1
        for first, (before, leaves, load, _, _, _, _, old_leg) in enumerate(rows):
            if load > head_room:
                continue
            work += 1
            leg = lengths[before][head]
            time, cost = leaves + leg * pace + overhead, 0.0
            if time < head_earliest:
                time = head_earliest
            if time > head_due and (cost := head_late * (1 + time - head_due)) >= bound:
                break
            time += head_dwell
            cost += head_weight * time + metre * (leg - old_leg)
            at = head
            for second in range(first, len(rows)):
                _, _, load, after, begins, slack, weights, old_leg = rows[second]
                onward = lengths[at][after]
                if second == first:
                    cost += metre * onward
                if load > head_room or cost + last_weight * time >= bound:
                    break
                work += 2
                if load <= peak_room:
                    total, end, place = cost - metre * onward, time, at
                    for node in tail:
                        dwell, _, earliest, due, weight, late = stops[node]
                        leg = lengths[place][node]
                        end += leg * pace + overhead
                        if end < earliest:
                            end = earliest
                        if end > due:
                            total += late * (1 + end - due)
                        end += dwell
                        total, place = total + metre * leg + weight * end, node
                    leg = lengths[place][after]
                    total += metre * leg
                    if weights >= 0 and (delay := end + leg * pace + overhead - begins) > 0:
                        total += weights * delay + (LATE * (1 + delay - slack) * (delay > slack))
                    if total < bound:
                        bound, best_first, best_second = total, first, second
                if not tail or weights < 0:
                    break
                dwell, _, earliest, due, weight, late = stops[after]
                time += onward * pace + overhead
                if time < earliest:
                    time = earliest
                if time > due:
                    cost += late * (time - begins if begins > due else 1 + time - due)
                cost += weight * (time - begins)
                time, at = time + dwell, after
        return bound, best_first, best_second, work

    def _add_up(self) -> list[tuple[int, float, float, int, float, float, float, float]]:
        """Make a row for each leg, without charging.

        It has the node that the leg leaves, when, and with what load; the node that it reaches, and
        when that begins; the delay that makes no further stop late; what a second's delay costs, or
        -1 for the last leg; and the leg's length.
        """
        vehicle, stops = self.vehicle, self._problem.stops
        at, time, load, legs = vehicle.start, vehicle.ready, vehicle.load, []
        for node in self.nodes:
            leg = vehicle.lengths[at][node]
            arrives = time + leg * vehicle.pace + vehicle.overhead
            begins = max(arrives, stops[node][2])
            legs.append((at, time, load, node, begins, arrives, leg))
            at, time, load = node, begins + stops[node][0], load + stops[node][1]
        rows = [(at, time, load, vehicle.end, 0.0, 0.0, -1.0, vehicle.lengths[at][vehicle.end])]
        slack, weights = 1e30, 0.0
        for at, time, load, node, begins, arrives, leg in reversed(legs):
            _, _, _, due, weight, late = stops[node]
            weights += weight + late * (begins > due)
            slack = slack if begins > due else min(slack, due - begins)
            rows.append((at, time, load, node, begins, slack, weights, leg))
            slack += begins - arrives
        self._rows = rows[::-1]
        return self._rows
