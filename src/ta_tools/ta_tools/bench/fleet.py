"""Whole missions, each one `ta run` in 10 x 10 m at 0.5 m/s, with its start-up and its files."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean

from ta_bringup import loopback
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
    """Measure a ROS fleet under each strategy, beside bare rclpy creating as many nodes."""
    with loopback.private_domain() as domain:
        environment = loopback.environment(domain)
        bare = measure_module("ta_tools.bench.bare_nodes", robots, environment=environment)
    for strategy, seconds in (("hierarchical", 3 * bare.seconds), ("adaptive", 300.0)):
        fleet = _mission("ros", strategy, robots, _ROS_R_COMM, seed)
        name = f"{robots:,} {strategy}"
        yield from fleet.compared_with(bare, name, "bare nodes", seconds=seconds, megabytes=4000)


def fast(strategy: str, robots: int, seed: int) -> Iterator[Figure]:
    """Measure how the fast engine grows from a tenth of `robots`."""
    small, large = (
        _mission("fast", strategy, n, _FAST_R_COMM, seed) for n in (robots // 10, robots)
    )
    name, against = f"{robots:,} {strategy}", f"{robots // 10:,} robots"
    yield from large.compared_with(small, name, against, seconds=_FAST_SECONDS[strategy])


def sparse(robots: int, seed: int) -> Iterator[Figure]:
    """Measure a fleet that is not connected: `adaptive` beside `hierarchical`, and the traffic."""
    fleets = {
        (name, count): _sparse_mission(name, count, seed)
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
    for (name, count), fleet in fleets.items():
        if name == "adaptive":
            other = _rate(fleets["hierarchical", count])
            yield Figure(f"{count:,} adaptive, a robot", _rate(fleet), "B/s", other, "hierarchical")


def sparse_large(robots: int, seed: int) -> Iterator[Figure]:
    """Measure `adaptive` on a fleet that is not connected, beside a tenth of it."""
    small, large = (_sparse_mission("adaptive", n, seed) for n in (robots // 10, robots))
    name, against = f"{robots:,} adaptive", f"{robots // 10:,} robots"
    yield from large.compared_with(small, name, against, seconds=15 * small.seconds, megabytes=2000)
    yield Figure(f"{name}, a robot", _rate(large), "B/s", _rate(small), against)
    other = _sparse_mission("hierarchical", robots, seed).answer["ratio"]
    yield Figure(f"{name}, D/D*", large.answer["ratio"], "", other, "hierarchical")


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


def _sparse_mission(strategy: str, robots: int, seed: int) -> Usage:
    return _mission("fast", strategy, robots, _SPARSE_RANGE / math.sqrt(robots), seed)


def _rate(fleet: Usage) -> float:
    """Return the bytes that one robot sent in a second of the mission."""
    answer = fleet.answer
    return float(answer["bytes_sent"] / answer["duration"] / len(answer["assignment"]))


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
