"""`ta solve` against SciPy. Both are whole commands, so start-up and reading the files count."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import numpy as np

from ta_core.io import make_scenario
from ta_core.model.geometry import Points
from ta_tools.bench.child import Usage, measure_module
from ta_tools.bench.figure import Figure, MeasurementError

# In a child, as Linux counts this process's memory into the peak of every child that it starts.
_WARM_UP = "from ta_core.matching import warm_up; warm_up()"
_GAP = 1e-4


def uniform(count: int, seed: int) -> Iterator[Figure]:
    """Measure uniform points in a square, and then ten times as many."""
    ours, scipy = _compare_with_scipy(*_points("uniform", count, seed))
    name = f"{count:,} uniform"
    yield from ours.compared_with(scipy, name, "SciPy", seconds=scipy.seconds / 5, megabytes=500)
    large = _solve_layout("uniform", 10 * count, seed)
    yield from large.compared_with(
        ours, f"{10 * count:,} uniform", name, seconds=600, megabytes=2000
    )


def hard_layouts(count: int, seed: int) -> Iterator[Figure]:
    """Measure robots from one depot, and ten times as many points in clusters."""
    _warm_up()
    plain, depot = (_solve_layout(layout, count, seed) for layout in ("uniform", "depot"))
    yield from depot.compared_with(plain, f"{count:,} depot", "uniform", seconds=3 * plain.seconds)
    exact = _solve_layout("clustered", 10 * count, seed)
    name = f"{10 * count:,} clustered"
    yield from exact.compared_with(plain, name, f"{count:,} uniform", seconds=240)
    near = _solve_layout("clustered", 10 * count, seed, f"--gap={_GAP}")
    if not 1 - 1e-9 <= near.answer["distance"] / exact.answer["distance"] <= 1 + _GAP:
        raise MeasurementError(f"--gap {_GAP} gave a distance that is not within it")
    yield from near.compared_with(exact, f"{name}, --gap", "exact", seconds=60)


def growth(count: int, seed: int) -> Iterator[Figure]:
    """Measure uniform points beside a tenth as many."""
    _warm_up()
    small, large = (_solve_layout("uniform", n, seed) for n in (count // 10, count))
    name, against = f"{count:,} uniform", f"{count // 10:,}"
    yield from large.compared_with(small, name, against, seconds=15 * small.seconds, megabytes=4000)


def against_scipy(count: int, seed: int) -> Iterator[Figure]:
    """Measure two layouts beside SciPy, with two seeds."""
    for layout, each in product(("uniform", "clustered"), (seed, seed + 1)):
        ours, scipy = _compare_with_scipy(*_points(layout, count, each))
        yield Figure(f"{count:,} {layout}, seed {each}", ours.seconds, "s", scipy.seconds, "SciPy")


def given(name: str, robots: Points, targets: Points) -> Iterator[Figure]:
    """Measure the user's own points."""
    ours, scipy = _compare_with_scipy(robots, targets)
    yield from ours.compared_with(scipy, name, "SciPy", seconds=scipy.seconds)


def _points(layout: str, count: int, seed: int) -> tuple[Points, Points]:
    """Return robots and targets. A depot is a square of 1/10,000 of the side."""
    if layout == "clustered":
        scenario = make_scenario(robots=count, placement=layout, seed=seed, r_comm=1, time_limit=1)
        return np.array(scenario.robots), np.array(scenario.targets)
    robots, targets = np.random.default_rng(seed).random((2, count, 2))
    return (0.3 + robots / 10_000 if layout == "depot" else robots), targets


def _warm_up() -> None:
    """Compile the solver, which on a new install is set-up and not solving."""
    subprocess.run([sys.executable, "-c", _WARM_UP], check=False)


def _solve_layout(layout: str, count: int, seed: int, *flags: str) -> Usage:
    with _saved(*_points(layout, count, seed)) as (robots, targets):
        return _solve(robots, targets, *flags)


def _compare_with_scipy(robots: Points, targets: Points) -> tuple[Usage, Usage]:
    _warm_up()
    with _saved(robots, targets) as files:
        ours, scipy = _solve(*files), measure_module("ta_tools.bench.dense", *files)
    distances = ours.answer["distance"], scipy.answer["distance"]
    if not math.isclose(*distances, rel_tol=1e-9):
        raise MeasurementError("the optima differ: {!r} here, {!r} from SciPy".format(*distances))
    return ours, scipy


def _solve(robots: Path, targets: Path, *flags: str) -> Usage:
    files = "--robots", robots, "--targets", targets
    return measure_module("ta_tools", "solve", *files, "--json", *flags)


@contextmanager
def _saved(robots: Points, targets: Points) -> Iterator[tuple[Path, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "robots.csv"), Path(folder, "targets.csv")
        for path, points in zip(files, (robots, targets), strict=True):
            np.savetxt(path, points, fmt="%.17g", delimiter=",")
        yield files
