"""Measure the figures of docs/performance.md, each beside a baseline from the same run.

The goals are for two idle cores. The exit status is 1 if a measurement fails, as when a mission
does not complete or two optima differ; a missed goal is only marked.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import signal
import sys
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from ta_core.io import values
from ta_core.io.text import located
from ta_core.model.errors import InputError
from ta_tools.bench import fleet, solver
from ta_tools.bench.figure import Failed, Figure
from ta_tools.commands.solve import read_sides

_PARTS = {
    "solver": "ta solve, with the same optimum as SciPy to 1e-9",
    "fast": "the fast engine, r_comm 0.04 of the side",
    "relay": "the relay's deliveries",
    "ros": "ROS fleets, r_comm 1.6 m in 10 x 10 m",
    "ros-large": "the largest ROS fleet",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(_PARTS)} (default: all)")
    add("--quick", action="store_true", help="a tenth to a fifth of the sizes, and no goals")
    add("--benchmark", metavar="FILE", help="a .tsp or .scen file for the solver to race on too")
    add("--seed", default="0", help="fixes the points (default: 0)")
    add("--json", action="store_true", help="print one JSON object, and the lines to stderr")


def needs_ros(args: argparse.Namespace) -> bool:
    return not {"solver", "fast"}.issuperset(_chosen(args))


def run(args: argparse.Namespace) -> int:
    if not hasattr(os, "wait4"):
        raise InputError("ta bench needs Linux or macOS to measure memory")
    if args.benchmark and "solver" not in _chosen(args):
        raise InputError("--benchmark is for the part `solver`")
    parts = {part: _measurements(part, args) for part in _chosen(args)}
    stream = sys.stderr if args.json else sys.stdout
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
    print(f"{machine}, load {os.getloadavg()[0]:.1f}", file=stream, flush=True)

    figures, failures = [], []
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # and so end the child too
    try:
        for part, measurements in parts.items():
            print(f"{part}: {_PARTS[part]}", file=stream, flush=True)
            for outcome in _outcomes(measurements, args.quick):
                print(outcome, file=stream, flush=True)
                if isinstance(outcome, Figure):
                    figures.append({"part": part, **asdict(outcome), "met": outcome.met})
                else:
                    failures.append({"part": part, "reason": outcome.strip()})
    finally:
        signal.signal(signal.SIGTERM, before)
    if args.json:
        print(json.dumps({"machine": machine, "figures": figures, "failures": failures}))
    return 1 if failures else 0


def _chosen(args: argparse.Namespace) -> list[str]:
    with located("PART"):
        return [values.one_of(*_PARTS)(part) for part in args.parts] or list(_PARTS)


def _measurements(part: str, args: argparse.Namespace) -> dict[str, Iterator[Figure]]:
    """Return a part's measurements by name. None of them starts before it is iterated."""
    with located("--seed"):
        seed = values.whole(0, 2**32)(args.seed)
    shrink = 10 if args.quick else 1
    match part:
        case "solver":
            found = {"uniform": solver.uniform(2_000 if args.quick else 10_000, seed)}
            if args.benchmark:
                name = Path(args.benchmark).name
                found[name] = solver.given(name, *read_sides(args.benchmark))
            return found
        case "fast":
            return {name: fleet.fast(name, 10_000 // shrink, seed) for name in fleet.STRATEGIES}
        case "ros":
            return {name: fleet.ros(name, 100 // shrink, seed) for name in fleet.STRATEGIES}
        case "ros-large":
            return {"hierarchical": fleet.ros_large(1_000 // shrink, seed)}
        case _:
            return {"relay": _relay(100 // shrink, 1.0 if args.quick else 5.0)}


def _relay(robots: int, seconds: float) -> Iterator[Figure]:
    from ta_tools.bench.relay import measure

    for count in (robots, 10 * robots):
        ours, bare = measure(count, seconds)
        yield Figure(f"{count:,} robots", ours, "/s", bare, "bare rclpy", at_least=bare / 2)


def _outcomes(measurements: dict[str, Iterator[Figure]], quick: bool) -> Iterator[Figure | str]:
    """Yield every figure, and for a measurement that fails, why."""
    for name, figures in measurements.items():
        try:
            for figure in figures:
                yield replace(figure, at_most=None, at_least=None) if quick else figure
        except Failed as why:
            yield f"  {name} failed: {why}"
