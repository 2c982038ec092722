"""From a seed to loaded robots among doors, lanes and dead ends, with faults that heal."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Any

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_core.model.geometry import Point
from ta_tools.fuzz.cases import ATTEMPTS, Case, draw_faults
from ta_tools.fuzz.floors import draw_floor

_RADIUS = 0.3
_OPEN_TILES = 3  # for each robot. With no open floor, bodies may have no way to pass at all
_LEGS = 3  # times as long as one robot would take for all jobs, across the whole floor


def make_traffic_case(seed: int, strategy: str | None = None) -> Case:
    """Return a small case in which every job must be done in bounded time.

    A robot that crashes starts again, as a dead body could shut others in with no room to pass.
    """
    random, refusal = Random(f"traffic {seed}"), "no floor had room"
    drawn = random.choice(("adaptive", "adaptive", "greedy"))
    for _ in range(ATTEMPTS):
        count, tile = random.randint(2, 6), _RADIUS * random.uniform(2.7, 4.2)
        plan, places, narrow = draw_floor(random, random.randint(30, 60), tile)
        if len(places) - len(narrow) < _OPEN_TILES * count or not narrow:
            continue
        docks, horizon = random.sample(narrow, 1) + random.sample(places, 1), plan.box.side * 2

        def place(choices: tuple[list[Point], ...] = (places, places, narrow, docks)) -> Point:
            return random.choice(random.choice(choices))

        keys: dict[str, Any] = {
            "map": plan,
            "robots": random.sample(places, count),
            "jobs": [
                {"from": place(), "to": place(), "release": random.choice((0, 0, horizon / 2))}
                for _ in range(random.randint(count, count + 3))
            ],
            "dwell": random.choice((0, 0, 1, 5)),
            "drive": random.choice(("differential", "differential", "point")),
            "radius": _RADIUS,
            "speed": 1.0,
            "r_comm": random.choice((4, 6, 30)),
            "walls_block_radio": random.random() < 0.3,
            "loss": random.choice((0, 0.1, 0.2, 0.3)),
            "delay": random.choice((0, 0, 0.2)),
            "go_home": random.random() < 0.15,
            "crashes": _outages(random, count, horizon),
            "one_way": _lanes(random, narrow, tile) if random.random() < 0.2 else (),
        }
        try:
            scenario = make_scenario(**keys, seed=seed, strategy=strategy or drawn)
        except InputError as error:
            refusal = str(error)
            continue
        faults = draw_faults(random, count, horizon)
        heals_at = max([2 * horizon, *(partition.end for partition in faults.partitions)])
        job = 2 * (scenario.travel_time(scenario.floor.diameter) + scenario.dwell)
        scenario = replace(scenario, time_limit=heals_at + _LEGS * len(scenario.jobs) * job)
        return Case(seed, scenario, replace(faults, heals_at=heals_at))
    raise InputError(f"{strategy} refuses every mission drawn from seed {seed}: {refusal}")


def _outages(random: Random, count: int, horizon: float) -> list[dict[str, float]]:
    at = random.uniform(0, horizon)
    outage = {"robot": random.randrange(count), "at": at, "until": at + random.uniform(1, horizon)}
    return [outage] * (random.random() < 0.3)


def _lanes(random: Random, narrow: list[Point], tile: float) -> list[dict[str, Point]]:
    start = random.choice(narrow)
    ends = [place for place in narrow if 0 < math.dist(place, start) < 1.25 * tile]
    return [{"from": start, "to": end} for end in ends[:1]]
