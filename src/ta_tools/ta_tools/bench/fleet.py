"""Whole missions, each one `ta run` in 10 x 10 m at 0.5 m/s, with its start-up and its files."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean

from ta_tools.bench.child import Usage, measure_module
from ta_tools.bench.figure import Figure

_ROS_R_COMM = 1.6
_FAST_R_COMM = 0.4
_LARGE_R_COMM = 0.13
_SPARSE_RANGE = _FAST_R_COMM * math.sqrt(1000)  # r_comm times √n, for 5 robots in each one's range
_FAST_SECONDS = {"hierarchical": 30.0, "adaptive": 300.0}
STRATEGIES = tuple(_FAST_SECONDS)


def ros(strategy: str, robots: int, seed: int) -> Iterator[Figure]:
    """Measure a ROS fleet against real time, and then one twice the size."""
    fleet = _mission("ros", strategy, robots, _ROS_R_COMM, seed)
    name, duration = f"{robots:,} {strategy}", fleet.answer["duration"]
    yield Figure(name, fleet.seconds, "s", duration, "real time", at_most=duration)
    double = _mission("ros", strategy, 2 * robots, _ROS_R_COMM, seed)
    yield from double.compared_with(
        fleet, f"{2 * robots:,} {strategy}", f"{robots:,} robots", seconds=120
    )


def ros_large(robots: int, seed: int) -> Iterator[Figure]:
    """Measure how a ROS fleet grows from a tenth of `robots`."""
    yield from _growth("ros", "hierarchical", robots, _ROS_R_COMM, seed, 600, megabytes=4000)


def fast(strategy: str, robots: int, seed: int) -> Iterator[Figure]:
    """Measure how the fast engine grows from a tenth of `robots`."""
    yield from _growth("fast", strategy, robots, _FAST_R_COMM, seed, _FAST_SECONDS[strategy])


def sparse(robots: int, seed: int) -> Iterator[Figure]:
    """Measure a fleet that is not connected: `adaptive` beside `hierarchical`, and the traffic."""
    fleets = {
        (name, count): _mission("fast", name, count, _SPARSE_RANGE / math.sqrt(count), seed)
        for name, count in product(STRATEGIES, (max(robots // 50, 2), robots // 10, robots))
    }
    baseline = fleets["hierarchical", robots]
    yield from fleets["adaptive", robots].compared_with(
        baseline,
        f"{robots:,} adaptive",
        "hierarchical",
        seconds=4 * baseline.seconds,
        megabytes=250,
    )
    rates = {
        key: usage.answer["bytes_sent"] / usage.answer["duration"] / key[1]
        for key, usage in fleets.items()
    }
    for (name, count), rate in rates.items():
        if name == "adaptive":
            other = rates["hierarchical", count]
            yield Figure(f"{count:,} adaptive, a robot", rate, "B/s", other, "hierarchical")


def spares(robots: int, seed: int) -> Iterator[Figure]:
    """Measure the mean D/D* of five fleets with two robots for each target."""
    r_comm, targets = 9 / math.sqrt(robots), robots // 2
    results = [
        _mission("fast", "adaptive", robots, r_comm, seed + run, targets=targets).answer
        for run in range(5)
    ]
    ratio = fmean(result["ratio"] for result in results)
    yield Figure(f"{robots:,} robots, {targets:,} targets", ratio, "", 1.0, "D*", at_most=3.0)


def fast_large(robots: int, seed: int) -> Iterator[Figure]:
    """Measure `hierarchical` beside a tenth of the robots, with as many in each one's range."""
    small = _mission("fast", "hierarchical", robots // 10, _FAST_R_COMM, seed)
    large = _mission("fast", "hierarchical", robots, _LARGE_R_COMM, seed)
    name, against = f"{robots:,} hierarchical", f"{robots // 10:,} robots"
    yield from large.compared_with(small, name, against, seconds=15 * small.seconds, megabytes=3000)


def _growth(
    engine: str,
    strategy: str,
    robots: int,
    r_comm: float,
    seed: int,
    seconds: float,
    megabytes: float | None = None,
) -> Iterator[Figure]:
    small, large = (_mission(engine, strategy, n, r_comm, seed) for n in (robots // 10, robots))
    name, against = f"{robots:,} {strategy}", f"{robots // 10:,} robots"
    return large.compared_with(small, name, against, seconds=seconds, megabytes=megabytes)


def _mission(
    engine: str, strategy: str, robots: int, r_comm: float, seed: int, **more: object
) -> Usage:
    keys = {"robots": robots, "r_comm": r_comm, "strategy": strategy, "seed": seed, **more}
    with tempfile.TemporaryDirectory() as folder:
        scenario, out = Path(folder, "scenario.yaml"), Path(folder, "run")
        scenario.write_text(json.dumps({"arena": [0, 0, 10, 10], "speed": 0.5, **keys}))
        return measure_module(
            "ta_tools", "run", scenario, "--engine", engine, "--out", out, "--json"
        )
