"""From a seed to a small, awkward mission and the faults that it suffers."""

from __future__ import annotations

import math
from dataclasses import fields, replace
from random import Random
from typing import Any, NamedTuple

from ta_core.io import make_scenario
from ta_core.model.errors import InputError
from ta_core.model.geometry import Box, Point
from ta_core.model.scenario import Scenario
from ta_core.strategies import load_strategy
from ta_core.world.faults import NO_FAULTS, Faults, Partition, Restart

_STRATEGIES = {  # and how often each is drawn
    "adaptive": 8,
    "hierarchical": 3,
    "rendezvous": 2,
    "quad": 2,
    "centralized": 1,
    "regions": 1,
    "greedy": 1,
    "cbaa": 1,
}
_LAYOUTS = ("uniform", "uniform", "cluster", "lattice", "line", "border", "stacked")
_ATTEMPTS = 200


class Case(NamedTuple):
    seed: int
    scenario: Scenario
    faults: Faults

    @property
    def troubles(self) -> set[str]:
        """The names of the faults that this case has."""
        keys = {name for name in ("loss", "delay", "crashes") if getattr(self.scenario, name)}
        return keys | {field.name for field in fields(Faults) if getattr(self.faults, field.name)}


def make_case(seed: int, strategy: str | None = None) -> Case:
    """Return the case for `seed`, under `strategy` or else one that the seed picks."""
    drawn = Random(f"strategy {seed}").choices(list(_STRATEGIES), list(_STRATEGIES.values()))[0]
    strategy = strategy or drawn
    load_strategy(strategy)
    random = Random(seed)
    for _ in range(_ATTEMPTS):  # a strategy may refuse some settings, and bodies some layouts
        keys = _mission(random)
        horizon = keys["arena"].side / keys["speed"] * random.choice((0.3, 1, 4))
        keys |= _scenario_faults(random, keys, horizon)
        try:
            scenario = make_scenario(seed=seed, strategy=strategy, **keys)
        except InputError as error:
            refusal = error
            continue
        faults = _test_faults(random, len(scenario.robots), horizon)
        return Case(seed, replace(scenario, time_limit=scenario.time_limit + 2 * horizon), faults)
    raise InputError(f"{strategy} refuses every mission drawn from seed {seed}: {refusal}")


def _mission(random: Random) -> dict[str, Any]:
    bodies = random.random() < 0.06
    side = random.uniform(4, 8) if bodies else 10 ** random.uniform(-1, 3)
    shape = [side, side * random.choice((1, 1, 1, 0.5, 0.5 if bodies else 0.05))]
    random.shuffle(shape)
    x, y = (random.choice((0, 0, random.uniform(-3, 3) * side)) for _ in range(2))
    arena = Box(x, y, x + shape[0], y + shape[1])
    robots = random.randint(1, random.choice((4, 8, 8 if bodies else 16)))
    targets = random.choice((robots, robots, max(1, robots + random.randint(-4, 4))))
    r_comm = side * random.choice((random.uniform(0.1, 0.4), random.uniform(0.1, 0.4), 0.25, 1.5))
    r_sense = random.choice((math.inf, math.inf, side * random.uniform(0.12, 0.6)))
    speed = random.uniform(0.2, 0.6) if bodies else side * 10 ** random.uniform(-2, 0)
    keys: dict[str, Any] = {
        "arena": arena,
        "robots": robots,
        "targets": targets,
        "r_comm": r_comm,
        "r_sense": r_sense,
        "speed": speed,
        "levels": random.choice((2, 2, 3)),
        "pick": random.choice(("first", "best")),
        "power": random.choice((1, 1, 1, 2)),
    }
    if bodies:
        drive, radius = random.choice(
            (("differential", 0.15), ("differential", 0.1), ("differential", 0), ("point", 0.15))
        )
        return keys | {"drive": drive, "radius": radius, "tick": 0.1}
    layout = random.choice(_LAYOUTS)
    return keys | {
        "robots": _points(random, arena, robots, layout),
        "targets": _points(random, arena, targets, random.choice((layout, "uniform"))),
        "tick": min(r_comm, r_sense, side / 4) / speed / random.choice((8, 12, 16)),
    }


def _points(random: Random, arena: Box, count: int, layout: str) -> list[Point]:
    unit = [(random.random(), random.random()) for _ in range(count)]
    u, v = unit[0]
    if layout == "cluster":
        unit = [(0.8 * u + 0.2 * x, 0.8 * v + 0.2 * y) for x, y in unit]
    elif layout == "lattice":  # ties, and points on the borders of cells
        unit = [(round(4 * x) / 4, round(4 * y) / 4) for x, y in unit]
    elif layout == "line":
        unit = [(x, 0.5) for x, _ in unit]
    elif layout == "border":
        unit = [random.choice(((round(x), y), (x, round(y)))) for x, y in unit]
    elif layout == "stacked":
        unit = random.choices(unit[: 1 + count // 3], k=count)
    return [
        arena.nearest((arena.xmin + x * arena.width, arena.ymin + y * arena.height))
        for x, y in unit
    ]


def _scenario_faults(random: Random, keys: dict[str, Any], horizon: float) -> dict[str, Any]:
    count = keys["robots"] if isinstance(keys["robots"], int) else len(keys["robots"])
    victims = random.sample(range(count), random.randint(1, 1 + count // 4))
    crashes = [{"robot": robot, "at": random.uniform(0, horizon)} for robot in victims]
    return {
        "loss": random.choice((0, 0.1, 0.3, random.uniform(0, 0.5))),
        "delay": random.choice((0, keys["tick"] * random.uniform(1, 4))),
        "crashes": crashes if random.random() < 0.3 else [],
    }


def _test_faults(random: Random, count: int, horizon: float) -> Faults:
    def some() -> list[int]:
        return random.sample(range(count), random.randint(1, 1 + count // 3))

    def when() -> float:
        return random.uniform(0, horizon)

    every = Faults(
        partitions=(Partition(start := when(), start + when(), frozenset(some())),),
        clock_offsets={robot: random.uniform(-10, 10) * horizon for robot in some()},
        late_starts={robot: when() for robot in some()},
        restarts=tuple(Restart(robot, when()) for robot in some()),
    )
    faults = replace(NO_FAULTS, duplicates=random.choice((0, 0, 0.2)))
    if random.random() < 0.4:
        names = ("partitions", "clock_offsets", "late_starts", "restarts")
        chosen = random.sample(names, random.randint(1, len(names)))
        faults = replace(faults, **{name: getattr(every, name) for name in chosen})
    return faults
