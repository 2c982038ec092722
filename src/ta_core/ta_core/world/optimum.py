"""What a mission's distance is compared with: the optimum if it is known, and a lower bound."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ta_core.matching import Matching, solve
from ta_core.matching.spanning import spanning_bound
from ta_core.model.geometry import Point
from ta_core.model.scenario import Scenario


class Optimum(NamedTuple):
    distance: float | None
    cost: float | None
    lower_bound: float


def find_optimum(
    scenario: Scenario,
    absent: Collection[int] = (),
    crashed: Collection[int] = (),
    shortest: Matching | None = None,
) -> Optimum:
    """Return the optimum without the `absent` robots. `shortest` saves solving for it."""
    floor, tolerance = scenario.exact_floor, scenario.tolerance
    starts, kept = _starts(scenario, absent), list(scenario.kept_targets.values())
    if scenario.has_jobs:
        return Optimum(None, None, _job_bound(scenario))
    if scenario.task == "visit":
        bound = spanning_bound(np.array(starts), np.array(kept), tolerance, floor)
        return Optimum(None, None, bound)

    shortest = shortest or solve(starts, kept, 1.0, floor)
    last = solve(_starts(scenario, {*absent, *crashed}), kept, 1.0, floor) if crashed else shortest
    pairs = len(last.assignment) - last.assignment.count(None)
    bound = max(last.distance - pairs * tolerance, 0.0)
    if scenario.changes:
        return Optimum(None, None, bound)
    cheapest = shortest if scenario.power == 1 else solve(starts, kept, scenario.power, floor)
    return Optimum(shortest.distance, cheapest.cost, bound)


def _job_bound(scenario: Scenario) -> float:
    """Return the length of the longest job, or of all loads' ways in the largest robot, if longer.

    Ways are straight lines, from tolerance to tolerance.
    """
    longest = carried = 0.0
    for job in (scenario.jobs[job] for job in scenario.kept_targets):
        gaps = (math.dist(a.place, b.place) for a, b in pairwise(job.stops))
        legs = [max(gap - 2 * scenario.tolerance, 0.0) for gap in gaps]
        legs[: job.stops_done] = [0.0] * job.stops_done
        longest = max(longest, sum(legs))
        carried += sum(leg * job.load_before(stop) for stop, leg in enumerate(legs, 1))
    capacity = max(spec.capacity for spec in scenario.fleet or [scenario.spec(0)])
    return max(longest, carried / capacity if capacity else 0.0)


def _starts(scenario: Scenario, without: Collection[int]) -> list[Point]:
    return [start for robot, start in enumerate(scenario.robots) if robot not in without]
