"""Whole missions, each one `ta run` in 10 x 10 m at 0.5 m/s, with its start-up and its files."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ta_tools.bench.child import Usage, measure_module
from ta_tools.bench.figure import Figure

_ROS_R_COMM = 1.6
_FAST_R_COMM = 0.4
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


def _mission(engine: str, strategy: str, robots: int, r_comm: float, seed: int) -> Usage:
    keys = {"robots": robots, "r_comm": r_comm, "strategy": strategy, "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        scenario, out = Path(folder, "scenario.yaml"), Path(folder, "run")
        scenario.write_text(json.dumps({"arena": [0, 0, 10, 10], "speed": 0.5, **keys}))
        return measure_module(
            "ta_tools", "run", scenario, "--engine", engine, "--out", out, "--json"
        )
