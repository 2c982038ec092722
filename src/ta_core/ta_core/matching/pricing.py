"""Search all pairs without visiting them: the places with the least `cost - dual`.

A k-d tree covers the places. A box is skipped when either of two bounds shows that nothing in it
is cheap enough: the cost of its nearest corner less its highest dual, or a plane under the cost
less a plane over the duals. Where robots travel far, both slope steeply and almost cancel, and
only the second bound prunes.
"""

from __future__ import annotations

import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ta_core.matching.crowd import Values
from ta_core.matching.jit import compiled, inlined
from ta_core.model.geometry import Ids, Points

_LEAF = 16
# A box: centre, half sides, highest dual, and the plane's height at the centre and its slopes.
_X, _Y, _HALF_X, _HALF_Y, _HIGHEST, _PLANE, _SLOPE_X, _SLOPE_Y = range(8)
_QUERIES_A_CALL = 1024  # Python sees Ctrl-C only between calls
_MOST_THREADS = 8


class Cheapest(NamedTuple):
    values: Values
    found: Ids
    work: int  # leaves that were searched


def cheapest(
    queries: Points,
    places: Points,
    duals: Values,
    power: float,
    *,
    count: int = 1,
    below: Values | float = math.inf,
    slack: float = 0.0,
) -> Cheapest:
    """Return, for each query, the `count` least `cost - dual` and the places that give them.

    `places` are in k-d order. Only values under `below` are found; the rest of a row holds `below`
    and -1. A value within `slack` of the last in a full row may be missed, which lets ties prune.
    """
    leaves = 1 << ((len(places) - 1) // _LEAF).bit_length()
    boxes = np.full((2 * leaves, 8), -1.0)  # box b has the children 2b and 2b + 1
    _fit_boxes(boxes, places, duals)
    values = np.empty((len(queries), count))
    values.T[:] = below
    found = np.full(values.shape, -1, dtype=np.int64)

    def search(start: int) -> int:
        part = slice(start, start + _QUERIES_A_CALL)
        stack, bounds = np.empty(64, dtype=np.int64), np.empty(64)
        inputs = queries[part], places, duals, boxes, power, slack
        return _search(*inputs, values[part], found[part], stack, bounds)

    starts = range(0, len(queries), _QUERIES_A_CALL)
    if len(starts) < 2:
        return Cheapest(values, found, sum(map(search, starts)))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        return Cheapest(values, found, sum(threads.map(search, starts)))


@compiled
def _fit_boxes(boxes: Values, places: Points, duals: Values) -> None:
    first, run = len(boxes) // 2, _LEAF
    while first:
        for start in range(0, len(places), run):
            _fit_box(
                boxes[first + start // run], places[start : start + run], duals[start : start + run]
            )
        first, run = first // 2, run * 2


@inlined
def _fit_box(box: Values, places: Points, duals: Values) -> None:
    """Bound the places, and tilt a plane over their duals by least squares."""
    count = len(places)
    left = bottom = math.inf
    right = top = highest = plane = -math.inf
    mean_x = mean_y = xx = xy = yy = x_dual = y_dual = slope_x = slope_y = 0.0
    for j in range(count):
        x, y = places[j, 0], places[j, 1]
        left, right, bottom, top = min(left, x), max(right, x), min(bottom, y), max(top, y)
        mean_x, mean_y, highest = mean_x + x, mean_y + y, max(highest, duals[j])
    mean_x, mean_y = mean_x / count, mean_y / count
    for j in range(count):
        x, y, dual = places[j, 0] - mean_x, places[j, 1] - mean_y, duals[j] - highest
        xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
        x_dual, y_dual = x_dual + x * dual, y_dual + y * dual
    if xx * yy - xy * xy > 1e-9 * xx * yy:
        slope_x = (x_dual * yy - y_dual * xy) / (xx * yy - xy * xy)
        slope_y = (y_dual * xx - x_dual * xy) / (xx * yy - xy * xy)
    elif xx + yy > 0:  # the places are in a line
        slope_x, slope_y = x_dual / (xx + yy), y_dual / (xx + yy)
    x, y = (left + right) / 2, (bottom + top) / 2
    for j in range(count):
        plane = max(plane, duals[j] - slope_x * (places[j, 0] - x) - slope_y * (places[j, 1] - y))
    box[_X], box[_HALF_X], box[_SLOPE_X] = x, max(right - x, x - left), slope_x
    box[_Y], box[_HALF_Y], box[_SLOPE_Y] = y, max(top - y, y - bottom), slope_y
    box[_HIGHEST], box[_PLANE] = highest, plane


@compiled
def _search(
    queries: Points,
    places: Points,
    duals: Values,
    boxes: Values,
    power: float,
    slack: float,
    values: Values,
    found: Ids,
    stack: Ids,
    bounds: Values,
) -> int:
    leaves, last, work = len(boxes) // 2, values.shape[1] - 1, 0
    for i in range(len(queries)):
        x, y, limit = queries[i, 0], queries[i, 1], values[i, last]
        stack[0], bounds[0], depth = 1, -math.inf, 1
        while depth:
            depth -= 1
            box = stack[depth]
            if bounds[depth] >= limit:
                continue
            if box < leaves:  # the more promising child goes on top
                first = _bound(boxes, 2 * box, x, y, power, limit)
                second = _bound(boxes, 2 * box + 1, x, y, power, limit)
                stack[depth], bounds[depth] = 2 * box + (first <= second), max(first, second)
                stack[depth + 1], bounds[depth + 1] = stack[depth] ^ 1, min(first, second)
                depth += 2
                continue
            start, work = (box - leaves) * _LEAF, work + 1
            for j in range(start, min(start + _LEAF, len(places))):
                value = _raised(_length(places[j, 0] - x, places[j, 1] - y), power) - duals[j]
                if value < limit:
                    k = last
                    while k and values[i, k - 1] > value:
                        values[i, k], found[i, k] = values[i, k - 1], found[i, k - 1]
                        k -= 1
                    values[i, k], found[i, k] = value, j
                    if found[i, last] >= 0:
                        limit = values[i, last] - slack
    return work


@inlined
def _bound(boxes: Values, box: int, x: float, y: float, power: float, enough: float) -> float:
    """Return a lower bound on `cost - dual` from (x, y) into a box."""
    half_x, half_y = boxes[box, _HALF_X], boxes[box, _HALF_Y]
    if half_x < 0:  # it is empty
        return math.inf
    dx, dy = boxes[box, _X] - x, boxes[box, _Y] - y
    near = _length(max(abs(dx) - half_x, 0.0), max(abs(dy) - half_y, 0.0))
    near_cost = _raised(near, power)
    bound: float = near_cost - boxes[box, _HIGHEST]
    if bound >= enough or near == 0:
        return bound
    middle, far = _length(dx, dy), _length(abs(dx) + half_x, abs(dy) + half_y)
    if power >= 1:  # a convex cost lies above its tangent
        cost = _raised(middle, power)
        slope = power * cost / middle
    else:  # and a concave one above its chord
        slope = (_raised(far, power) - near_cost) / (far - near) if far > near else 0.0
        cost = near_cost + slope * (middle - near)
    tilt_x = abs(slope / middle * dx - boxes[box, _SLOPE_X]) * half_x
    tilt_y = abs(slope / middle * dy - boxes[box, _SLOPE_Y]) * half_y
    planar: float = cost - boxes[box, _PLANE] - tilt_x - tilt_y
    return planar if planar > bound else bound  # after an overflow `planar` is NaN


@inlined
def _length(dx: float, dy: float) -> float:
    return math.sqrt(dx * dx + dy * dy)


@inlined
def _raised(length: float, power: float) -> float:
    return length if power == 1 else length * length if power == 2 else math.pow(length, power)
