"""The exact optimum, against brute force and against SciPy."""

import itertools
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ta_core import matching
from ta_core.matching import metered, solve
from ta_core.model.errors import InputError


def clusters(rng, count):
    return rng.normal(rng.random((5, 2))[rng.integers(5, size=count)], 0.04)


def islands(rng, count):
    return 1e-3 * rng.random((count, 2)) + 1e3 * (np.arange(count) % 3)[:, None]


def lattice(count):
    return np.column_stack(np.divmod(np.arange(count), 12)).astype(float)


LAYOUTS = {  # from a generator, and uniform points a and b
    "uniform": lambda rng, a, b: (a, b),
    "one spare robot": lambda rng, a, b: (a, b[1:]),
    "many spare targets": lambda rng, a, b: (a[:40], b),
    "clusters": lambda rng, a, b: (clusters(rng, len(a)), clusters(rng, len(b))),
    "clusters with spares": lambda rng, a, b: (clusters(rng, len(a)), clusters(rng, 100)),
    "far apart": lambda rng, a, b: (a, b + 50),
    "one depot": lambda rng, a, b: (0 * a, b),
    "a tight depot": lambda rng, a, b: (1e-5 * a, b),
    "duplicates": lambda rng, a, b: (np.round(4 * a), np.round(4 * b[9:])),
    "a shifted lattice": lambda rng, a, b: (lattice(len(a)), lattice(len(b)) + np.array([3, 0])),
    "a line": lambda rng, a, b: (a * [1, 0], b * [1, 0]),
    "a line, all ties": lambda rng, a, b: (a[:, [0, 0]], b[:, [0, 0]] + 2),
    "an outlier": lambda rng, a, b: (np.vstack([a[1:], [1e6, 0]]), b),
    "map coordinates": lambda rng, a, b: (a + 5e6, b + 5e6),
    "tiny islands": lambda rng, a, b: (islands(rng, len(a)), islands(rng, len(b))),
    "almost there": lambda rng, a, b: (a, a + 1e-9 * b),
    "already there": lambda rng, a, b: (a, a[::-1]),
}


@pytest.fixture
def always_large(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(matching, "_SMALL_PAIRS", 0)
    monkeypatch.setattr(matching, "_SMALL_SIDE", 0)


def lengths(robots, targets, assignment):
    """Check that `assignment` pairs as many as can be, once each, and return the lengths."""
    pairs = [(robot, target) for robot, target in enumerate(assignment) if target is not None]
    assert len(assignment) == len(robots)
    assert len({target for _, target in pairs}) == len(pairs) == min(len(robots), len(targets))
    return np.array([math.dist(robots[robot], targets[target]) for robot, target in pairs])


def assert_optimal(robots, targets, power):
    found = solve(robots, targets, power)
    driven = lengths(robots, targets, found.assignment)
    costs = cdist(robots, targets) ** power
    best = costs[linear_sum_assignment(costs)].sum()
    assert (driven**power).sum() == pytest.approx(best, rel=1e-9, abs=0)
    assert found.cost == pytest.approx(best, rel=1e-9, abs=0)
    assert found.distance == pytest.approx(driven.sum(), rel=1e-12, abs=0)
    return found


@pytest.mark.parametrize("power", [0.5, 1, 2])
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (4, 1), (5, 5), (3, 6), (6, 3)])
def test_small_problems_match_brute_force(shape, power):
    rng = np.random.default_rng(0)
    robots, targets = (rng.random((count, 2)) for count in shape)
    fewer, more = sorted((robots, targets), key=len)
    best = min(
        sum(math.dist(a, b) ** power for a, b in zip(fewer, chosen, strict=True))
        for chosen in itertools.permutations(more, len(fewer))
    )
    found = solve(robots.tolist(), targets.tolist(), power)
    assert (lengths(robots, targets, found.assignment) ** power).sum() == pytest.approx(best)
    assert found.cost == pytest.approx(best)


def test_an_empty_side_leaves_everyone_spare():
    assert solve([[0, 0], [1, 1]], []).assignment == (None, None)
    assert solve([], [[0, 0]]).assignment == ()


@pytest.mark.parametrize("power", [0.5, 1, 2, 7.5])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_large_solver_matches_scipy(always_large, layout, power):
    rng = np.random.default_rng(1)
    found = assert_optimal(*LAYOUTS[layout](rng, *rng.random((2, 240, 2))), power)
    assert 0 <= found.gap <= 1e-9


def test_the_large_solver_copes_with_any_small_shape(always_large):
    rng = np.random.default_rng(2)
    for counts in itertools.product([1, 2, 3, 16, 17, 33], repeat=2):
        assert_optimal(*(rng.integers(6, size=(count, 2)) for count in counts), 1)


@pytest.mark.parametrize("large", [False, True])
def test_costs_that_underflow_are_still_told_apart(request, large):
    if large:
        request.getfixturevalue("always_large")
    robots, targets = [[0, 0], [2, 0], [1e6, 0]], [[1e6, 0], [2.1, 0], [0.1, 0]]
    assert solve(robots, targets, 300).assignment == (2, 1, 0)
    assert solve(robots, targets[::-1], 300).assignment == (0, 1, 2)


def test_size_chooses_the_solver_and_ties_repeat():
    pytest.importorskip("numba")
    robots, targets = np.random.default_rng(3).integers(60, size=(2, 1100, 2))
    assert solve(robots[:500], targets).gap is None
    found = assert_optimal(robots, targets, 1)
    assert found.gap is not None
    assert solve(robots, targets) == found


def test_memory_grows_linearly():
    pytest.importorskip("numba")
    matching.warm_up()
    for count in (2_000, 20_000):
        points = np.random.default_rng(4).random((2, count, 2))
        tracemalloc.start()
        solve(*points)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2_000 * count  # every pair would be 16,000 and 160,000 bytes a robot


def test_numpy_and_scipy_alone_are_enough():
    script = """
import sys
sys.modules["numba"] = None
import numpy as np
from ta_core.matching import solve, warm_up
warm_up()
points = np.random.default_rng(5).random((2, 20_000, 2))
print(solve(*points[:, :1100]).distance)
solve(*points)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    points = np.random.default_rng(5).random((2, 20_000, 2))
    assert float(done.stdout) == pytest.approx(solve(*points[:, :1100]).distance, rel=1e-9)
    assert "3.2 GB on SciPy alone" in done.stderr
    assert f"`pip install 'numba!=0.58.0' numpy=={np.__version__}`" in done.stderr


def test_a_numba_that_does_not_load_is_passed_over(tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs NumPy 1.22 or greater')")
    script = (
        "from ta_core.matching import solve; row = [[x, 0] for x in range(1100)]; "
        "print(solve(row, [[x, 2] for x, _ in row]).distance)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert float(done.stdout) == 2200
    assert done.stderr.startswith("Numba does not load (Numba needs NumPy 1.22 or greater)")


def test_small_problems_do_not_import_numba():
    script = (
        "import sys; from ta_core.matching import solve; "
        "solve([[0, 0]] * 50, [[1, 1]] * 30_000); print('numba' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False\n"


@pytest.mark.parametrize(
    ("robots", "power", "cause"),
    [
        ([[0, math.nan]], 1, "robots must have finite"),
        ([[0, math.inf]], 1, "robots must have finite"),
        ([[0, 0, 0], [1, 1, 1]], 1, r"list of \[x, y\]"),
        ([[0, 0]], 0, "power"),
        ([[0, 0]], math.nan, "power"),
    ],
)
def test_bad_input_is_refused(robots, power, cause):
    with pytest.raises(InputError, match=cause):
        solve(robots, [[1, 1]], power)


def test_the_meter_reads_only_inside_its_block():
    with metered() as readings:
        solve([[0, 0]], [[1, 1], [2, 2]])
    solve([[0, 0]], [[1, 1]])
    assert [reading[:2] for reading in readings] == [(1, 2)]
