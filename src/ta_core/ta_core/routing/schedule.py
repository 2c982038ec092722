"""The one rule for what routes cost.

A route costs the time that it takes, driving and dwelling, raised to the mission's `power`. A stop
that never ends counts until the robot arrives. A fleet's cost is the sum over its routes.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ta_core.model.fleet import RobotSpec
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Lengths, Point, Points
from ta_core.model.work import Stop

MAX_POWER = 8.0  # a higher one shares the work no better, and loses the short routes to rounding


def route_cost(duration: Lengths, power: float) -> Lengths:
    """Return the cost of each route, from its duration in any unit that all of them share."""
    return np.asarray(np.abs(duration) ** min(power, MAX_POWER))


def finish_times(floor: Floor, spec: RobotSpec, start: Point, stops: Sequence[Stop]) -> list[float]:
    """Return when the robot is done with each stop: infinity from the first that has no path."""
    times, now = [], 0.0
    for stop, dwell in zip(stops, _dwells(stops).tolist(), strict=True):
        now += floor.distance(start, stop.place) / spec.speed + dwell
        times.append(now)
        start = stop.place
    return times


def leg_times(floor: Floor, spec: RobotSpec, starts: Points, stops: Sequence[Stop]) -> Lengths:
    """Return a table whose entries along any route add up to the last of its `finish_times`.

    Rows and columns are the starts and then the stops, and one more column is a route's end. Half
    of a stop's dwell is in the leg to it and half in the next, so that a leg is alike both ways.
    """
    first, places = len(starts), np.array([stop.place for stop in stops]).reshape(-1, 2)
    legs = np.zeros((first + len(stops), first + len(stops) + 1))
    legs[:, first:-1] = floor.distances(np.vstack([starts, places]), places)
    legs[first:, :first] = legs[:first, first:-1].T
    legs /= spec.speed
    halves = _dwells(stops) / 2
    legs[first:] += halves[:, None]
    legs[:, first:-1] += halves
    return legs


def _dwells(stops: Sequence[Stop]) -> Lengths:
    return np.array([stop.dwell if stop.dwell < math.inf else 0.0 for stop in stops])
