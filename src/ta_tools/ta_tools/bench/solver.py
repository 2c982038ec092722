"""`ta solve` against SciPy. Both are whole commands, so start-up and reading the files count."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ta_core.model.geometry import Points
from ta_tools.bench.child import Usage, measure_module
from ta_tools.bench.figure import Figure, MeasurementError

# In a child, as Linux counts this process's memory into the peak of every child that it starts.
_WARM_UP = "from ta_core.matching import warm_up; warm_up()"


def uniform(count: int, seed: int) -> Iterator[Figure]:
    """Measure uniform points in a square, and then ten times as many."""
    ours, scipy = _compare_with_scipy(*np.random.default_rng(seed).random((2, count, 2)))
    name = f"{count:,} uniform"
    yield from ours.compared_with(scipy, name, "SciPy", seconds=scipy.seconds / 5, megabytes=500)
    with _saved(*np.random.default_rng(seed).random((2, 10 * count, 2))) as files:
        large = _solve(*files)
    yield from large.compared_with(
        ours, f"{10 * count:,} uniform", name, seconds=600, megabytes=2000
    )


def given(name: str, robots: Points, targets: Points) -> Iterator[Figure]:
    """Measure the user's own points."""
    ours, scipy = _compare_with_scipy(robots, targets)
    yield from ours.compared_with(scipy, name, "SciPy", seconds=scipy.seconds)


def _compare_with_scipy(robots: Points, targets: Points) -> tuple[Usage, Usage]:
    # A new install's first large problem waits for the compiler. That is set-up, not solving.
    subprocess.run([sys.executable, "-c", _WARM_UP], check=False)
    with _saved(robots, targets) as files:
        ours, scipy = _solve(*files), measure_module("ta_tools.bench.dense", *files)
    distances = ours.answer["distance"], scipy.answer["distance"]
    if not math.isclose(*distances, rel_tol=1e-9):
        raise MeasurementError("the optima differ: {!r} here, {!r} from SciPy".format(*distances))
    return ours, scipy


def _solve(robots: Path, targets: Path) -> Usage:
    return measure_module("ta_tools", "solve", "--robots", robots, "--targets", targets, "--json")


@contextmanager
def _saved(robots: Points, targets: Points) -> Iterator[tuple[Path, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "robots.csv"), Path(folder, "targets.csv")
        for path, points in zip(files, (robots, targets), strict=True):
            np.savetxt(path, points, fmt="%.17g", delimiter=",")
        yield files
