"""Jobs as they are sent, and routes through jobs.

A route has one `TargetAt` for each stop that is left of a job, in the job's order.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from ta_core.model.messages import NEVER, JobRow, StopRow
from ta_core.model.mission import Settings
from ta_core.model.packets import TargetAt
from ta_core.model.work import LOAD_ROUNDING, Job, Stop

RouteStops = list[tuple[int, Stop]]  # each with its job


def to_row(serial: int, job: Job, now: float, settings: Settings) -> JobRow:
    """Return what other robots need in order to plan `job`. Its times count from `now`."""
    stops = tuple(
        StopRow(*stop.place, stop.dwell, stop.load, stop.earliest - now, min(stop.due - now, NEVER))
        for stop in job.stops
    )
    needs = sum(1 << bit for bit, skill in enumerate(settings.all_skills) if skill in job.needs)
    return JobRow(now - job.release, job.priority, serial, needs, stops)


def from_row(row: JobRow, now: float, settings: Settings) -> Job:
    stops = tuple(
        Stop((x, y), max(dwell, 0.0), load, earliest + now, due + now if due < NEVER else math.inf)
        for x, y, dwell, load, earliest, due in row.stops
    )
    needs = tuple(skill for bit, skill in enumerate(settings.all_skills) if row.needs >> bit & 1)
    return Job(stops, now - row.age, row.priority, needs)


def targets(stops: RouteStops) -> list[TargetAt]:
    return [TargetAt(job, *stop.place) for job, stop in stops]


def align(
    route: Sequence[TargetAt],
    held: Mapping[int, Sequence[Stop]],
    find_open: Callable[[int], Job | None],
    capacity: float,
) -> RouteStops:
    """Return the stops that are left of `route`, in an order that a robot can carry out.

    `held` has the stops that are left of the jobs that it must finish, whether or not `route` has
    them. Any other job stays only if it is open, and if all its stops are on the route.
    """
    left = {job: list(stops) for job, stops in held.items()}
    backwards: RouteStops = []
    for job, _, _ in reversed(route):
        if job not in left:
            left[job] = list(found.stops) if (found := find_open(job)) else []
        if left[job]:
            backwards.append((job, left[job].pop()))
    stops = [(job, stop) for job in held for stop in left[job]]
    stops += (row for row in reversed(backwards) if row[0] in held or not left[row[0]])
    load = -sum(stop.load for each in held.values() for stop in each)
    if _fits(stops, load, capacity):
        return stops
    others = [row for row in stops if row[0] not in held]
    return _drops_first(held) + (others if _fits(others, 0.0, capacity) else [])


def _fits(stops: RouteStops, load: float, capacity: float) -> bool:
    return all((load := load + stop.load) <= capacity + LOAD_ROUNDING for _, stop in stops)


def _drops_first(held: Mapping[int, Sequence[Stop]]) -> RouteStops:
    """Return the jobs one after the other, first those that need the least further room."""
    jobs = sorted((Job(tuple(stops)).peak_load, job) for job, stops in held.items() if stops)
    return [(job, stop) for _, job in jobs for stop in held[job]]
