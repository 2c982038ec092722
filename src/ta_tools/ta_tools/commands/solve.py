"""Find the exact optimum alone: which robot goes to which target, and how far that is in all.

Give two files of points, or one benchmark file. Robots and targets are numbered from 0.
"""

from __future__ import annotations

import argparse
import gc
import json
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ta_coordinator import console
from ta_core.io import read_points, values
from ta_core.io.benchmarks import as_scen, read_benchmark, scen_map
from ta_core.io.maps import parse_map
from ta_core.io.text import located
from ta_core.matching import Matching, solve
from ta_core.matching.meter import reporting_progress
from ta_core.model.errors import InputError
from ta_core.model.floor.paths import MappedFloor
from ta_core.model.geometry import Points
from ta_core.model.result import named
from ta_core.world.spacing import wall_problem

MAX_POINTS = 1_000_000
_LISTED = 40  # robots in the summary
_log = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "benchmark",
        nargs="?",
        metavar="BENCHMARK",
        help="a MovingAI .scen file, or a TSPLIB .tsp file whose points 1, 3, 5... are the robots "
        "and the others the targets",
    )
    for name in ("robots", "targets"):
        add(f"--{name}", metavar="FILE", help="a file of points; with BENCHMARK, how many to take")
    add(
        "--map",
        metavar="FILE",
        help="measure shortest paths on a Nav2 .yaml or MovingAI .map file, or none "
        "(default: the map that a .scen file names)",
    )
    add("--radius", default="0", metavar="R", help="of the bodies on a map, in metres (default: 0)")
    add("--power", default="1", metavar="P", help="minimise the sum of length**P (default: 1)")
    add(
        "--gap",
        default="0",
        metavar="G",
        help="stop once the cost is proved within this share of the least, such as 1e-4 "
        "(default: 0, exact)",
    )
    add("--json", action="store_true", help="print one JSON object, with the whole assignment")


def run(args: argparse.Namespace) -> int:
    with located("--power"):
        power = values.positive(args.power)
    with located("--gap"):
        gap = values.chance(args.gap)
    progress = console.Progress()
    with (
        _no_collection(),
        reporting_progress(lambda text: progress.show(text) if progress.due else None),
    ):
        robots, targets = _split_benchmark(args) if args.benchmark else _read_files(args)
        floor = _floor(args, robots, targets)
        matching = solve(robots, targets, power, floor, gap=gap)
    progress.clear()
    unserved = sorted(set(range(len(targets))).difference(matching.assignment))
    if floor and matching.assignment.count(None) and unserved:
        _log.warning("%s walled off: too few robots have a path there", named("target", unserved))
    if args.json:
        answer = {
            "distance": matching.distance,
            "cost": matching.cost if math.isfinite(matching.cost) else None,
            "gap": matching.gap,
            "assignment": matching.assignment,
            "unserved": unserved,
        }
        print(json.dumps(answer))
    else:
        print(_summary(matching, power, len(targets), len(unserved)))
    return 0


def _floor(args: argparse.Namespace, robots: Points, targets: Points) -> MappedFloor | None:
    with located("--radius"):
        radius = values.not_negative(args.radius)
    plan = None
    if args.map:
        with located("--map"):
            plan = parse_map(args.map)
    elif scen := as_scen(args.benchmark) or as_scen(args.robots) or as_scen(args.targets):
        with located(scen):
            plan = scen_map(scen)
    if plan is None:
        return None
    for kind, points in (("robot", robots), ("target", targets)):
        if problem := wall_problem(kind, points, plan, radius):
            raise InputError(problem)
    return MappedFloor(plan, radius)


def read_sides(benchmark: str) -> tuple[Points, Points]:
    """Return the robots and the targets of a `.scen` or `.tsp` file."""
    path = Path(benchmark).expanduser()
    with located(path):
        robots, targets = read_benchmark(path)
    return np.array(robots), np.array(targets)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Keep the garbage collector off Numba's many objects, which live on, even at exit."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _read_files(args: argparse.Namespace) -> tuple[Points, Points]:
    if args.robots is None or args.targets is None:
        raise InputError("give --robots FILE and --targets FILE, or one .scen or .tsp file")
    return _read(args.robots), _read(args.targets, goals=True)


def _split_benchmark(args: argparse.Namespace) -> tuple[Points, Points]:
    """Return the file's robots and targets, counted off as `ta run` does."""
    path = args.benchmark
    robots, targets = read_sides(path)
    with located("--robots"):
        pairs = None if args.robots is None else values.whole(1, len(robots))(args.robots)
    with located("--targets"):
        count = pairs if args.targets is None else values.whole(1, len(targets))(args.targets)
    return _within_limit(robots[:pairs], path), _within_limit(targets[:count], path)


def _read(path: str, *, goals: bool = False) -> Points:
    return _within_limit(read_points(path, goals=goals, first=MAX_POINTS + 1), path)


def _within_limit(points: Points, path: str) -> Points:
    if len(points) > MAX_POINTS:
        raise InputError(
            f"{path}: it holds more than the limit of {MAX_POINTS:,} points a side; "
            "ta_core.matching.solve in Python has no limit, but may take hours"
        )
    return points


def _summary(matching: Matching, power: float, targets: int, unserved: int) -> str:
    robots = len(matching.assignment)
    lines = [f"distance  {matching.distance:.6f}"]
    if power != 1:
        lines.append(f"cost      {matching.cost:.9g}, the sum of length**{power:g}")
    if matching.gap is not None:
        lines.append(f"proof     no cost is lower by more than {matching.gap:.0e} of this one")
    lines.append(f"robots    {robots:,}, {matching.assignment.count(None):,} spare")
    lines.append(f"targets   {targets:,}, {unserved:,} unserved")
    lines += ["", "robot  target"]
    for robot, target in enumerate(matching.assignment[:_LISTED]):
        lines.append(f"{robot:>5}  {'-' if target is None else target:>6}")
    if robots > _LISTED:
        lines.append(f"and {robots - _LISTED:,} more; --json lists them all")
    return "\n".join(lines)
