"""From a seed to a mission of jobs, with a mixed fleet, batteries and restarts, that then heals."""

from __future__ import annotations

import math
from random import Random
from typing import Any

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_core.model.geometry import Box, Point
from ta_tools.fuzz.cases import ATTEMPTS, Case, healing_case
from ta_tools.fuzz.floors import draw_floor

_SKILLS = "lift", "camera"
_PASSING_TILE = 7.0  # radii: doors and corridors have room for two bodies


def make_job_case(seed: int, strategy: str | None = None) -> Case:
    """Return a small case. At `faults.heals_at` the radio becomes perfect, as in a mixed case."""
    random = Random(f"orders {seed}")
    drawn = random.choice(("adaptive", "adaptive", "adaptive", "greedy"))
    on_map, bodies, charging = (random.random() < share for share in (0.35, 0.3, 0.6))
    for _ in range(ATTEMPTS):  # a job may be refused
        keys, places = _floor(random, on_map, bodies)
        side, count = keys["arena"].side, random.randint(1, 4 if bodies else 6)
        horizon = side / keys["speed"] * random.choice((0.5, 2, 4))
        keys |= _fleet(random, keys, count, places, charging)
        keys |= {
            "jobs": [_job(random, keys, places, horizon) for _ in range(random.randint(1, 8))],
            "objective": random.choice(("wait", "wait", "distance")),
            "go_home": random.random() < 0.3,
            "loss": random.choice((0, 0.1, 0.3, random.uniform(0, 0.5))),
            "delay": random.choice((0, keys["tick"] * random.uniform(1, 3))),
            "crashes": _crashes(random, count, horizon),
        }
        if random.random() < 0.15:  # a job is withdrawn, perhaps too late
            at = keys["jobs"][0]["release"] + random.uniform(0, horizon)
            keys["changes"] = [{"at": at, "remove": 0}]
        try:
            scenario = make_scenario(**keys, seed=seed, strategy=strategy or drawn)
        except InputError as error:
            refusal = error
            continue
        return healing_case(random, scenario, horizon)
    raise InputError(f"{strategy} refuses every mission drawn from seed {seed}: {refusal}")


def _floor(random: Random, on_map: bool, bodies: bool) -> tuple[dict[str, Any], list[Point]]:
    """Return the keys of the floor, the motion and the ranges; and places to choose from."""
    tile = 0.15 * _PASSING_TILE if bodies else 10 ** random.uniform(-1, 1)
    keys: dict[str, Any] = {"speed": tile * 10 ** random.uniform(-0.5, 0.5)}
    if on_map:
        plan, places, _ = draw_floor(random, random.randint(30, 60), tile)
        keys |= {"map": plan, "arena": plan.box, "walls_block_radio": random.random() < 0.2}
    else:
        columns, rows = random.randint(4, 8), random.randint(4, 8)
        places = [((x + 0.5) * tile, (y + 0.5) * tile) for x in range(columns) for y in range(rows)]
        keys["arena"] = Box(0, 0, columns * tile, rows * tile)
    keys["r_comm"] = tile * random.choice((random.uniform(2.5, 6), random.uniform(2.5, 6), 30))
    keys["r_sense"] = random.choice((math.inf, math.inf, tile * random.uniform(2, 6)))
    keys["tick"] = tile / keys["speed"] / random.choice((4, 8))
    if bodies:
        drive = random.choice(("differential", "differential", "point"))
        keys |= {"drive": drive, "radius": 0.15, "speed": random.uniform(0.3, 0.6), "tick": 0.1}
    return keys, places


def _fleet(
    random: Random, keys: dict[str, Any], count: int, places: list[Point], charging: bool
) -> dict[str, Any]:
    side, speed = keys["arena"].side, keys["speed"]

    def spec() -> dict[str, Any]:
        own: dict[str, Any] = {"capacity": random.choice((1, 1, 2, 3))}
        own["skills"] = random.sample(_SKILLS, random.randint(0, 2))
        if charging and random.random() < 0.9:
            own["battery"] = {
                "range": side * random.choice((2, 3, 6, 20)) * (2 if "map" in keys else 1),
                "charge_time": side / speed * random.uniform(0.2, 3),
                "level": random.choice((1, random.uniform(0.3, 1))),
            }
        return own

    groups = [
        {"robots": [robot], "speed": speed * random.choice((1, 0.7, 0.4)), **spec()}
        | ({"radius": random.choice((0.15, 0.1))} if "radius" in keys else {})
        for robot in random.sample(range(count), random.randint(0, count))
    ]
    chargers = random.sample(places, charging * random.choice((0, 1, 1, 1, 2, 2, 3)))
    return {"robots": random.sample(places, count), "fleet": groups, "chargers": chargers, **spec()}


def _job(
    random: Random, keys: dict[str, Any], places: list[Point], horizon: float
) -> dict[str, Any]:
    release = horizon * random.choice((0, 0, 0.5, random.random(), random.random()))
    loads = random.choice(([1, -1], [1, -1], [1, -1], [0], [0, 0, 0], [1, 1, -2], [2, -1, -1]))
    stops = []
    for load in loads:  # a few places are busy, as docks are
        place = random.choice(places[:: len(places) // 3] if random.random() < 0.3 else places)
        stop = {"place": place, "load": load, "dwell": keys["tick"] * random.choice((0, 3, 20))}
        if random.random() < 0.15:
            stop["earliest"] = release + random.uniform(0, horizon)
        if random.random() < 0.25:
            stop["due"] = stop.get("earliest", release) + random.uniform(0, 2 * horizon)
        if random.random() < 0.15:
            stop["heading"] = random.uniform(-3, 3)
        stops.append(stop)
    job = {"stops": stops, "release": release, "priority": random.choice((0, 0, 0, 2, -1))}
    if random.random() < 0.2:
        job["needs"] = [random.choice(_SKILLS)]
    return job | ({"every": horizon / 2, "times": 2} if random.random() < 0.1 else {})


def _crashes(random: Random, count: int, horizon: float) -> list[dict[str, float]]:
    crashes: list[dict[str, float]] = []
    for robot in random.sample(range(count), min(count, random.choice((0, 0, 1, 1, 2)))):
        crashes.append({"robot": robot, "at": (at := random.uniform(0, horizon))})
        if random.random() < 0.7:
            crashes[-1]["until"] = at + horizon * random.uniform(0.01, 1)
    return crashes
