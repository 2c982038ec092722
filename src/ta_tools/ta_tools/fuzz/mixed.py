"""From a seed to a mission that has everything at once and then heals, or to a long shift."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_core.strategies import load_strategy
from ta_core.world.faults import NO_FAULTS
from ta_tools.fuzz.cases import ATTEMPTS, Case, healing_case, mapped_mission, open_mission
from ta_tools.fuzz.floors import aisles_plan
from ta_tools.fuzz.work import changing_keys

_MOST_ROBOTS = 6
_SHIFT_ROBOTS = 20
_SHIFT_WAIT = 600.0  # seconds: the longest that a shift's target may wait


def make_mixed_case(seed: int, strategy: str | None = None) -> Case:
    """Return a small case that is likely to have a map, bodies, changes, crashes and loss.

    At `faults.heals_at` the radio becomes perfect, and every other fault is over. A robot that has
    crashed stays dead, and its body stays where it is.
    """
    random, strategy = Random(f"mixed {seed}"), strategy or "adaptive"
    on_map, bodies, changing, crashing = (random.random() < 0.8 for _ in range(4))
    changing &= load_strategy(strategy).follows_changes
    for attempt in range(ATTEMPTS):
        if on_map and attempt < ATTEMPTS // 2:  # a strategy may refuse every map
            keys = mapped_mission(random, bodies, large=False)
        else:
            keys = open_mission(random, bodies)
        count = keys["robots"] if isinstance(keys["robots"], int) else len(keys["robots"])
        if not 2 <= count <= _MOST_ROBOTS:
            continue
        horizon = keys["arena"].side / keys["speed"] * random.choice((0.3, 1, 2))
        victims = random.sample(range(count), crashing * random.randint(1, 1 + count // 4))
        keys |= {
            "seed": seed,
            "strategy": strategy,
            "loss": random.choice((0, 0.1, 0.2, 0.3, random.uniform(0, 0.5))),
            "delay": random.choice((0, keys["tick"] * random.uniform(1, 4))),
            "crashes": [{"robot": robot, "at": random.uniform(0, horizon)} for robot in victims],
        }
        try:
            work = changing_keys(random, keys, horizon) if changing else {}
            scenario = make_scenario(**keys | work)
        except InputError as error:
            refusal = error
            continue
        return healing_case(random, scenario, horizon)
    raise InputError(f"{strategy} refuses every mission drawn from seed {seed}: {refusal}")


def make_shift(seed: int, strategy: str | None = None, visits: int = 2000) -> Case:
    """Return 20 bodies among shelves, with no fault, and a new target to visit every second."""
    random = Random(f"shift {seed}")
    plan = aisles_plan(random)
    places = (np.argwhere(plan.free)[:, ::-1] + 0.5).tolist()
    keys: dict[str, Any] = {
        "map": plan,
        "robots": random.sample(places, _SHIFT_ROBOTS),
        "targets": [],
        "changes": [{"at": 1 + at, "add": random.choice(places)} for at in range(visits)],
        "task": "visit",
        "dwell": 1,
        "drive": "differential",
        "radius": 0.3,
        "speed": 1,
        "r_comm": 8,
        "r_sense": math.inf,
        "power": 3,
        "time_limit": visits + 2 * _SHIFT_WAIT,
    }
    scenario = make_scenario(**keys, seed=seed, strategy=strategy or "adaptive")
    return Case(seed, scenario, replace(NO_FAULTS, heals_at=0.0), _SHIFT_WAIT)
