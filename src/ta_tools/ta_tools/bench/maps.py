"""Missions on maps: how time grows with the map and the fleet, and the distance on a `.scen`."""

from __future__ import annotations

import json
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ta_core.io.maps import map_files
from ta_core.model.floor.plan import FREE, OCCUPIED, FloorPlan
from ta_tools.bench.child import Usage, measure_module
from ta_tools.bench.figure import Figure

_WIDTH, _LENGTH, _RESOLUTION = 30.0, 51.0, 0.03  # 1,000 x 1,700 cells
_R_COMM = 4.0
_GROWTH = 15  # times the time, for ten times the cells or the robots
_PAIRS = 40
_SCEN_ROWS: dict[str, tuple[dict[str, object], float]] = {  # the keys, and the goal for D/D*
    "connected": ({"r_comm": 1000}, 1.02),
    "r_comm 4.25": ({"r_comm": 4.25}, 1.5),
    "radius 0.3, point": ({"r_comm": 4.25, "radius": 0.3}, 1.7),
    "radius 0.3, differential": ({"r_comm": 4.25, "radius": 0.3, "drive": "differential"}, 1.7),
}


def growth(robots: int, scale: float, seed: int) -> Iterator[Figure]:
    """Measure a mission in a warehouse, and then with ten times the cells or the robots.

    `scale` multiplies the warehouse's area.
    """
    side = math.sqrt(scale)
    plan = warehouse(side * _WIDTH, side * _LENGTH, _RESOLUTION)
    rows, columns = plan.cells.shape
    first, empty = _mission(plan, robots, seed), _mission(plan, robots, seed, walls=False)
    name = f"{robots} on {columns:,} x {rows:,}"
    yield from first.compared_with(empty, name, "no map", seconds=60, megabytes=1000)
    larger = side * math.sqrt(10)
    for name, count, sizes in (
        ("10 x the robots", 10 * robots, (side * _WIDTH, side * _LENGTH, _RESOLUTION)),
        ("10 x the cells, finer", robots, (side * _WIDTH, side * _LENGTH, _RESOLUTION / 10**0.5)),
        ("10 x the cells, larger", robots, (larger * _WIDTH, larger * _LENGTH, _RESOLUTION)),
    ):
        usage = _mission(warehouse(*sizes), count, seed)
        yield from usage.compared_with(first, name, "the first", seconds=_GROWTH * first.seconds)


def distances(scen: Path) -> Iterator[Figure]:
    """Measure D/D* for the first pairs of a MovingAI scenario, which lies beside its map."""
    for name, (keys, goal) in _SCEN_ROWS.items():
        flags = [f"--{key.replace('_', '-')}={value}" for key, value in keys.items()]
        with tempfile.TemporaryDirectory() as folder:
            result = _run(scen, Path(folder), f"--robots={_PAIRS}", *flags).answer
        optimum = result["optimal_distance"]
        yield Figure(name, result["distance"], "m", optimum, "D*", at_most=goal * optimum)


def warehouse(width: float, length: float, resolution: float) -> FloorPlan:
    """Return rows of racks, with pallets beside them. As in a scan, not all lie along the grid."""
    rng = np.random.default_rng(0)
    cells = np.full((round(length / resolution), round(width / resolution)), FREE, np.int8)

    def block(centre: complex, size: tuple[float, float], angle: float) -> None:
        reach = math.hypot(*size) / 2
        rows, columns = (
            slice(max(0, int((middle - reach) / resolution)), int((middle + reach) / resolution))
            for middle in (centre.imag, centre.real)
        )
        y, x = np.indices(cells[rows, columns].shape)
        points = (x + columns.start + 1j * (y + rows.start)) * resolution
        own = (points - centre) * np.exp(-1j * angle)
        cells[rows, columns][(abs(own.real) < size[0] / 2) & (abs(own.imag) < size[1] / 2)] = (
            OCCUPIED
        )

    for y in np.arange(7.5, length - 5, 12):
        for x in np.arange(3, width - 2, 4):
            block(complex(x, y), (1.2, 9), rng.normal(0, 0.01))
            if rng.random() < 0.5:
                block(complex(x + 1.5, y + rng.uniform(-4, 4)), (0.8, 1.2), rng.uniform(0, math.pi))
    return FloorPlan(cells, resolution, (0.0, 0.0))


def _mission(plan: FloorPlan, robots: int, seed: int, walls: bool = True) -> Usage:
    keys = {"arena": plan.box, "robots": robots, "r_comm": _R_COMM, "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        for name, contents in map_files(plan, "floor").items():
            Path(folder, name).write_bytes(contents)
        scenario = Path(folder, "scenario.yaml")
        scenario.write_text(json.dumps(keys | {"map": "floor.yaml" if walls else "none"}))
        return _run(scenario, Path(folder))


def _run(scenario: Path, folder: Path, *flags: str) -> Usage:
    usual = "--engine=fast", "--strategy=adaptive", f"--out={folder / 'run'}", "--json"
    return measure_module("ta_tools", "run", scenario, *usual, *flags)
