"""Whole missions, each one `ta run` in 10 x 10 m at 0.5 m/s, with its start-up and its files."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Iterator, Sequence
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
_RATES = {50: 400.0, 10: 700.0, 1: 2500.0}  # goals in B/s, by how many times smaller the fleet is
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


def sparse_r_comm(robots: int) -> float:
    """Return the range at which a robot has five others in range, in 10 x 10 m."""
    return _SPARSE_RANGE / math.sqrt(robots)


def sparse(robots: int, seeds: Sequence[int]) -> Iterator[Figure]:
    """Measure a fleet that is not connected: `adaptive` beside `hierarchical`, and the traffic."""
    for smaller, goal in _RATES.items():
        count = max(robots // smaller, 2)
        pairs = [[_sparse_mission(name, count, seed) for name in STRATEGIES] for seed in seeds]
        theirs, ours = zip(*pairs, strict=True)
        rate, other = fmean(map(_rate, ours)), fmean(map(_rate, theirs))
        yield Figure(f"{count:,} adaptive, a robot", rate, "B/s", other, "hierarchical", goal)
    baseline = _mean(theirs)
    yield from _mean(ours).compared_with(
        baseline,
        f"{robots:,} adaptive",
        "hierarchical",
        seconds=8 * baseline.seconds,
        megabytes=250,
    )


def sparse_large(robots: int, seed: int) -> Iterator[Figure]:
    """Measure `adaptive` on a fleet that is not connected, beside a tenth of it."""
    small, large = (_sparse_mission("adaptive", n, seed) for n in (robots // 10, robots))
    name, against = f"{robots:,} adaptive", f"{robots // 10:,} robots"
    yield from large.compared_with(small, name, against, seconds=15 * small.seconds, megabytes=2000)
    yield Figure(f"{name}, a robot", _rate(large), "B/s", _rate(small), against)
    other = _sparse_mission("hierarchical", robots, seed).answer["ratio"]
    yield Figure(f"{name}, D/D*", large.answer["ratio"], "", other, "hierarchical")


def visit_large(robots: int, seeds: Sequence[int]) -> Iterator[Figure]:
    """Measure two visits for each robot, on 2 m² of floor, beside a tenth of the fleet."""

    def visits(count: int) -> Usage:
        side = math.sqrt(2 * count)
        keys = {"task": "visit", "targets": 2 * count, "arena": [0, 0, side, side]}
        return _mean([_mission("fast", "adaptive", count, 3.0, seed, **keys) for seed in seeds])

    small, name = visits(robots // 10), f"{robots:,} adaptive"
    yield from visits(robots).compared_with(small, name, f"{robots // 10:,} robots", megabytes=1000)


def fast_large(robots: int, seed: int) -> Iterator[Figure]:
    """Measure `hierarchical` beside a tenth of the robots, with as many in each one's range."""
    small = _mission("fast", "hierarchical", robots // 10, _FAST_R_COMM, seed)
    large = _mission("fast", "hierarchical", robots, _LARGE_R_COMM, seed)
    name, against = f"{robots:,} hierarchical", f"{robots // 10:,} robots"
    yield from large.compared_with(small, name, against, seconds=15 * small.seconds, megabytes=3000)


def _sparse_mission(strategy: str, robots: int, seed: int) -> Usage:
    return _mission("fast", strategy, robots, sparse_r_comm(robots), seed)


def _mean(runs: Sequence[Usage]) -> Usage:
    return Usage(fmean(run.seconds for run in runs), fmean(run.megabytes for run in runs), {})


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
