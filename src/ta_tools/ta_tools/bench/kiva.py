"""The Kiva warehouse of Ma, Li, Kumar and Koenig (2017) as missions of jobs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ta_core.io import make_scenario
from ta_core.io.text import located, read_text
from ta_core.model.errors import InputError
from ta_core.model.floor.plan import FREE, OCCUPIED, FloorPlan
from ta_core.model.geometry import Point
from ta_core.model.scenario import Scenario
from ta_sim.fast import simulate
from ta_tools.bench.figure import Figure, MeasurementError

CONNECTED, SHORT_RANGE = 1000.0, 5.0
_SIZE_LINES = 4
# By robots and tasks a second, mean service times of planners that see every robot: Token
# Passing's, and the best of that, TPTS, RMCA and LNS-PBS, with how far above it the goal lies.
_PUBLISHED = {
    (10, 0.2): (38.5, 26.9, 1.0),
    (10, 1.0): (311.8, 250.5, 1.0),
    (20, 1.0): (96.0, 78.5, 1.0),
    (50, 1.0): (49.1, 23.5, 1.15),
    (50, 10.0): (131.4, 84.1, 1.15),
}


class Warehouse(NamedTuple):
    plan: FloorPlan
    endpoints: list[Point]
    robots: list[Point]


class Task(NamedTuple):
    release: int
    pickup: int
    drop: int


def read_warehouse(path: Path) -> Warehouse:
    """After four lines of sizes, `@` is a rack, `e` an endpoint and `r` a robot's start."""
    with located(path):
        rows = read_text(path).split()[_SIZE_LINES:]
        for number, row in enumerate(rows, _SIZE_LINES + 1):
            if len(row) != len(rows[0]) or set(row) - set(".@er"):
                raise InputError(f"line {number}: must be {len(rows[0])} of the marks . @ e r")

        def marked(mark: str) -> list[Point]:
            cells = ((x, y) for y, row in enumerate(rows) for x, c in enumerate(row) if c == mark)
            return [(x + 0.5, len(rows) - y - 0.5) for x, y in cells]

        if not (marked("e") and marked("r")):
            raise InputError("a Kiva map needs an endpoint, e, and a robot, r")
    cells = np.array([[OCCUPIED if c == "@" else FREE for c in row] for row in rows[::-1]], np.int8)
    return Warehouse(FloorPlan(cells, 1.0, (0, 0)), marked("e"), marked("r"))


def read_tasks(path: Path, endpoints: int) -> list[Task]:
    """After a count, each line begins with a release, a pickup and a drop."""
    with located(path):
        tasks, lines = [], [line.split() for line in read_text(path).splitlines()]
        for number, cells in enumerate(lines[1:], 2):
            numbers = [int(cell) for cell in cells[:3] if cell.isdecimal() and len(cell) < 10]
            if cells and (len(numbers) < 3 or max(numbers[1:]) >= endpoints):
                raise InputError(f"line {number}: must be a time and two of {endpoints} endpoints")
            tasks += [Task(*numbers)] if cells else []
        if not tasks or lines[0] != [str(len(tasks))]:
            raise InputError(f"line 1: must be the number of tasks, of which it has {len(tasks)}")
    return tasks


def as_scenario(house: Warehouse, tasks: Sequence[Task], r_comm: float, seed: int = 0) -> Scenario:
    places = house.endpoints
    return make_scenario(
        map=house.plan,
        robots=house.robots,
        jobs=[{"from": places[a], "to": places[b], "release": at} for at, a, b in tasks],
        radius=0.35,
        speed=1,
        r_comm=r_comm,
        strategy="adaptive",
        seed=seed,
    )


def rows(files: Sequence[Path], seed: int) -> dict[str, Iterator[Figure]]:
    """Return the pairs of a map and tasks that have published figures, or else all pairs."""
    maps = [path for path in files if path.suffix.lower() == ".map"]
    pairs = {}
    for house, path in product(map(read_warehouse, maps), (f for f in files if f not in maps)):
        tasks = read_tasks(path, len(house.endpoints))
        rate = float(f"{len(tasks) / (1 + max(task.release for task in tasks)):.1g}")
        pairs[len(house.robots), rate] = house, tasks
    if not pairs:
        raise InputError(
            "the part `kiva` needs --instance FILE...: a .map file and a file of tasks"
        )
    chosen = sorted(pairs.keys() & _PUBLISHED.keys() or pairs)
    return {
        (name := f"{label} {key[0]} at {key[1]:g}/s"): _measure(name, key, *pairs[key], r, seed)
        for label, r in (("connected", CONNECTED), ("short", SHORT_RANGE))
        for key in chosen
    }


def _measure(
    name: str, key: tuple[int, float], house: Warehouse, tasks: list[Task], r_comm: float, seed: int
) -> Iterator[Figure]:
    result = simulate(as_scenario(house, tasks, r_comm, seed)).result
    if not result.complete or result.mean_wait is None:
        raise MeasurementError(result.reason)
    if key not in _PUBLISHED:
        yield Figure(name, result.mean_wait, "s", result.longest_wait or 1.0, "the longest")
    elif r_comm == CONNECTED:
        _, best, most = _PUBLISHED[key]
        yield Figure(name, result.mean_wait, "s", best, "the best", at_most=round(most * best, 1))
    else:
        passing = _PUBLISHED[key][0]
        yield Figure(name, result.mean_wait, "s", passing, "Token Passing", at_most=passing)
