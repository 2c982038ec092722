"""Li and Lim's pickup-and-delivery instances as missions of jobs, beside PyVRP."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from ta_core.io import make_scenario
from ta_core.io.text import located, read_text
from ta_core.model.errors import InputError
from ta_core.model.scenario import Scenario
from ta_sim.fast import simulate
from ta_tools.bench.figure import Figure, MeasurementError

AGREEING = 5.0  # seconds by which each `due` is put off, for the robots' first round
_MOST_SECONDS, _MOST_RATIO = 60.0, 1.04
_PYVRP_ITERATIONS, _PYVRP_UNITS = 3000, 1000  # it takes whole numbers
# The published distances, for the fewest vehicles. More vehicles can drive less.
_BEST_KNOWN = {
    "lc101": 828.94,
    "lc104": 860.01,
    "lc201": 591.56,
    "lr101": 1650.80,
    "lr104": 1013.39,
    "lr201": 1253.23,
    "lrc101": 1708.80,
    "lrc201": 1406.94,
}


class Row(NamedTuple):
    x: float
    y: float
    load: float
    earliest: float
    due: float
    dwell: float


class Instance(NamedTuple):
    name: str
    vehicles: int
    capacity: float
    depot: Row
    pairs: list[tuple[Row, Row]]  # each pickup and its delivery


def read_instance(path: Path) -> Instance:
    """Line 1 has vehicles, capacity and speed. A row is an id, a `Row`, and two partners' ids."""
    with located(path):
        table: list[list[float]] = []
        for number, line in enumerate(read_text(path).splitlines(), 1):
            try:
                cells = [float(cell) for cell in line.split()]
            except ValueError:
                cells = [math.nan]
            if cells and (len(cells) != (9 if table else 3) or not all(map(math.isfinite, cells))):
                raise InputError(f"line {number}: must be {9 if table else 3} numbers")
            table += [cells] * bool(cells)
        rows = {cells[0]: Row(*cells[1:7]) for cells in table[1:]}
        pairs = [(cells[0], cells[8]) for cells in table[1:] if cells[8]]
        if 0 not in rows or not pairs or {0, *(i for pair in pairs for i in pair)} != rows.keys():
            raise InputError("it needs a depot, row 0, and a delivery for each pickup")
    return Instance(
        path.stem, int(table[0][0]), table[0][1], rows[0], [(rows[a], rows[b]) for a, b in pairs]
    )


def as_scenario(instance: Instance, seed: int = 0) -> Scenario:
    def stop(row: Row) -> dict[str, object]:
        times = {"earliest": row.earliest, "due": row.due + AGREEING, "dwell": row.dwell}
        return {"place": row[:2], "load": row.load, **times}

    return make_scenario(
        robots=[instance.depot[:2]] * instance.vehicles,
        jobs=[{"stops": [stop(row) for row in pair]} for pair in instance.pairs],
        capacity=instance.capacity,
        speed=1,
        tick=0.1,
        r_comm=1e6,
        r_sense=math.inf,
        strategy="adaptive",
        objective="distance",
        go_home=True,
        seed=seed,
    )


def measure(instances: Sequence[Instance], seed: int) -> Iterator[Figure]:
    """Compare each with its published distance, or else with PyVRP's."""
    if not find_spec("pyvrp"):
        raise MeasurementError("it needs PyVRP: pip install pyvrp")
    ratios, faults = [], []
    for instance in instances:
        name, result = instance.name, simulate(as_scenario(instance, seed)).result
        began, theirs = time.perf_counter(), _pyvrp_distance(instance, seed)
        seconds = time.perf_counter() - began
        yield Figure(name, result.distance, "m", theirs, "PyVRP")
        yield Figure(name, result.wall_seconds, "s", seconds, "PyVRP", at_most=_MOST_SECONDS)
        best = _BEST_KNOWN.get(name, theirs)
        ratios.append((result.distance / best, theirs / best))
        if not result.complete or result.late:
            faults.append(f"{name}: {result.reason}")
    ours, theirs = map(fmean, zip(*ratios, strict=True))
    yield Figure("mean, of the best known", ours, "", theirs, "PyVRP", at_most=_MOST_RATIO)
    if faults:
        raise MeasurementError("; ".join(faults))


def _pyvrp_distance(instance: Instance, seed: int) -> float:
    """Return the least distance that it finds with the instance's own due times, or infinity."""
    import pyvrp

    def whole(value: float) -> int:
        return round(value * _PYVRP_UNITS)

    model, home = pyvrp.Model(), instance.depot
    model.add_depot(model.add_location(*home[:2]), whole(home.earliest), whole(home.due))
    model.add_vehicle_type(instance.vehicles, whole(instance.capacity))
    for pair in instance.pairs:
        places = (model.add_location(*row[:2]) for row in pair)
        times = (whole(value) for row in pair for value in row[3:])
        model.add_shipment(*places, *times, whole(pair[0].load))
    for start in model.locations:
        for end in model.locations:
            length = whole(math.dist((start.x, start.y), (end.x, end.y)))
            model.add_edge(start, end, length, length)
    found = model.solve(pyvrp.stop.MaxIterations(_PYVRP_ITERATIONS), seed, display=False)
    return float(found.cost() / _PYVRP_UNITS)
