"""Loaded bodies among doors and lanes: whether they get through, and what a large fleet costs."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from statistics import fmean

import numpy as np

from ta_core.io import make_scenario
from ta_core.model.floor.plan import FREE, OCCUPIED, FloorPlan
from ta_core.model.scenario import Scenario
from ta_sim.fast import simulate
from ta_tools.bench.figure import Figure, MeasurementError
from ta_tools.fuzz.floors import maze_plan, rooms_plan

_WAREHOUSE_SECONDS = 120.0


def crowd(plan: FloorPlan, robots: int, jobs: int, seed: int) -> Scenario:
    """Return differential robots with a poor radio, and jobs between the centres of free cells."""
    random = Random(f"crowd {seed}")
    places = ((np.argwhere(plan.free)[:, ::-1] + 0.5) * plan.resolution + plan.origin).tolist()
    return make_scenario(
        map=plan,
        robots=random.sample(places, robots),
        jobs=[
            dict(zip(("from", "to"), random.sample(places, 2), strict=True)) for _ in range(jobs)
        ],
        drive="differential",
        radius=0.3,
        speed=1,
        r_comm=6,
        loss=0.2,
        walls_block_radio=True,
        strategy="adaptive",
        seed=seed,
    )


def rows(
    seeds: Sequence[int], maps: Mapping[str, FloorPlan], shrink: int
) -> dict[str, Iterator[Figure]]:
    plans = {"rooms": rooms_plan(Random(0), 31, 31), "maze": maze_plan(Random(0), 10, 2), **maps}
    crowds = {name: _crowded(name, plan, seeds, shrink) for name, plan in plans.items()}
    return crowds | {"dock": _more_robots(seeds[0], shrink)}


def _crowded(name: str, plan: FloorPlan, seeds: Sequence[int], shrink: int) -> Iterator[Figure]:
    results = [simulate(crowd(plan, 24 // shrink, 100 // shrink**2, s)).result for s in seeds]
    if failed := [
        f"seed {s}: {r.reason}" for s, r in zip(seeds, results, strict=True) if not r.complete
    ]:
        raise MeasurementError("; ".join(failed))
    took = [result.served_at or 0.0 for result in results]
    yield Figure(
        f"{name}, all done after", fmean(took), "s", max(took), f"the worst of {len(took)}"
    )


def dock(robots: int, jobs: int, seed: int) -> Scenario:
    """Return jobs that all end at one dock behind one door, which eight robots keep busy."""
    random, cells = Random(f"dock {seed}"), np.full((16, 30), FREE, np.int8)
    cells[:8, 22] = cells[9:, 22] = OCCUPIED
    places = [(x + 0.5, y + 0.5) for x in range(1, 19, 2) for y in range(1, 16, 2)]
    return make_scenario(
        map=FloorPlan(cells, 1.0, (0, 0)),
        jobs=[{"from": random.choice(places), "to": (26.5, 8.5)} for _ in range(jobs)],
        robots=random.sample(places, robots),
        drive="differential",
        radius=0.35,
        speed=1,
        dwell=3,
        r_comm=8,
        strategy="adaptive",
        seed=seed,
    )


def _more_robots(seed: int, shrink: int) -> Iterator[Figure]:
    results = [simulate(dock(n // shrink, 40 // shrink**2, seed)).result for n in (8, 32)]
    if failed := [result.reason for result in results if not result.complete]:
        raise MeasurementError("; ".join(failed))
    few, many = (result.mean_wait or 0.0 for result in results)
    yield Figure("dock, wait of 32 robots", many, "s", few, "8 robots", at_most=1.25 * few)


def warehouse(robots: int, seed: int) -> Scenario:
    """Return racks of 10 x 1 m between aisles of 3 m, with 40 square metres for each robot.

    Orders come a little faster than the fleet serves them, each between places up to 25 m apart.
    """
    random, side = Random(f"warehouse {seed}"), math.sqrt(40 * robots)
    y, x = np.mgrid[: 4 * round(side / 4) + 3, : 13 * max(round(side / 13), 1) + 3]
    racks = (y % 4 == 3) & (x % 13 >= 3)
    free, beside = (np.column_stack((x[m], y[m])) + 0.5 for m in (~racks, y % 2 == 0))
    jobs = []
    for index in range(round(robots * _WAREHOUSE_SECONDS / 25)):
        start = beside[random.randrange(len(beside))]
        near = beside[np.abs(beside - start).sum(axis=1) <= 25]
        release = max(index / robots - 0.5, 0) * 25
        jobs.append({"from": start, "to": near[random.randrange(len(near))], "release": release})
    return make_scenario(
        map=FloorPlan(np.where(racks, OCCUPIED, FREE).astype(np.int8), 1.0, (0, 0)),
        robots=random.sample(free.tolist(), robots),
        jobs=jobs,
        radius=0.35,
        speed=1,
        r_comm=5,
        strategy="adaptive",
        seed=seed,
    )


def large(robots: int, seed: int) -> Iterator[Figure]:
    """Time a fleet beside the clock, and beside a tenth of it on a tenth of the floor."""
    costs = []
    for count in (max(robots // 10, 1), robots):
        scenario, began = warehouse(count, seed), time.perf_counter()
        if not (result := simulate(scenario).result).complete:
            raise MeasurementError(f"{count} robots: {result.reason}")
        seconds = time.perf_counter() - began
        costs.append(1e6 * seconds * scenario.tick / (count * result.duration))
    name, duration = f"{robots:,} robots", result.duration
    yield Figure(name, seconds, "s", duration, "the mission", at_most=duration)
    yield Figure("a robot's tick", costs[1], "µs", costs[0], "a tenth", at_most=2 * costs[0])
