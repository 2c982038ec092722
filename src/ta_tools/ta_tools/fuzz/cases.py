"""From a seed to a small, difficult mission and the faults that it suffers."""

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
from ta_tools.fuzz.floors import draw_floor
from ta_tools.fuzz.work import changing_keys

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
ATTEMPTS = 200
_ON_MAPS = 0.15  # of the seeds
_CHANGING = 0.2  # of the seeds whose strategy can visit targets and follow changes
_FOR_CHANGES = ("adaptive", "adaptive", "adaptive", "greedy", "cbba")
_DRIVES = (("differential", 0.15), ("differential", 0.1), ("differential", 0), ("point", 0.15))
_NOT_ON_MAPS = ("quad", "regions")


class Case(NamedTuple):
    seed: int
    scenario: Scenario
    faults: Faults
    longest_wait: float | None = None  # for any one target; otherwise only `time_limit` bounds it

    @property
    def troubles(self) -> set[str]:
        """The names of the faults that this case has."""
        keys = {name for name in ("loss", "delay", "crashes") if getattr(self.scenario, name)}
        injected = {field.name for field in fields(Faults)} - {"heals_at"}
        return keys | {name for name in injected if getattr(self.faults, name)}

    @property
    def calm_at(self) -> float:
        """When the last crash, change, partition, start and healing are over."""
        scenario, faults = self.scenario, self.faults
        times = [event.at for event in scenario.crashes] + [event.at for event in scenario.changes]
        times += [each.end for each in faults.partitions]
        times += [each.at for each in faults.restarts + scenario.restarts]
        return max([faults.heals_at or 0.0, *times, *faults.late_starts.values()])


def make_case(
    seed: int,
    strategy: str | None = None,
    *,
    maps: bool = False,
    bodies: bool = False,
    changing: bool = False,
) -> Case:
    """Return the case for `seed`, under `strategy` or else one that the seed picks.

    With `maps` it is on a map. With `bodies` its robots have a radius.
    With `changing` its targets are visited, added or removed.
    """
    names = [name for name in _STRATEGIES if not (maps and name in _NOT_ON_MAPS)]
    drawn = Random(f"strategy {seed}").choices(names, [_STRATEGIES[name] for name in names])[0]
    work = Random(f"changing {seed}")
    changing |= work.random() < _CHANGING and load_strategy(strategy or drawn).follows_changes
    strategy = strategy or (work.choice(_FOR_CHANGES) if changing else drawn)
    load_strategy(strategy)
    on_map = Random(f"map {seed}").random() < _ON_MAPS
    random = Random(seed)
    for attempt in range(ATTEMPTS):  # a strategy may refuse some settings, and bodies some layouts
        if maps or (on_map and attempt < ATTEMPTS // 10):
            keys = mapped_mission(random, bodies, large=maps)
        else:
            keys = open_mission(random, bodies)
        horizon = keys["arena"].side / keys["speed"] * random.choice((0.3, 1, 4))
        keys |= _scenario_faults(random, keys, horizon)
        keys |= {"seed": seed, "strategy": strategy}
        try:
            scenario = make_scenario(
                **keys | (changing_keys(work, keys, horizon) if changing else {})
            )
        except InputError as error:
            refusal = error
            continue
        faults = draw_faults(random, len(scenario.robots), horizon)
        return Case(seed, replace(scenario, time_limit=scenario.time_limit + 2 * horizon), faults)
    raise InputError(f"{strategy} refuses every mission drawn from seed {seed}: {refusal}")


def mapped_mission(random: Random, bodies: bool, large: bool) -> dict[str, Any]:
    """Return a mission on a map. A door or a corridor has room for one body, and not for two."""
    drive, radius = "point", 0.0
    if bodies or random.random() < (0.5 if large else 0.15):
        drive, radius = random.choice([kind for kind in _DRIVES if kind[1] or not bodies])
    ideal = (drive, radius) == ("point", 0)
    robots = random.randint(1, random.choice((4, 8, 8, 16, 16, 30, 60) if large else (4, 8)))
    targets = random.choice((robots, robots, max(1, robots + random.randint(-4, 4))))
    tile = 10 ** random.uniform(-1, 1) if ideal else (radius or 0.1) * random.uniform(2.5, 3.9)
    floor = draw_floor(random, 20 + max(robots, targets) * random.choice((4, 8, 16)), tile)
    side = floor.plan.free_box.side
    r_comm = random.choice((tile * random.uniform(3, 8), tile * random.uniform(3, 8), 1.5 * side))
    r_sense = random.choice((math.inf, math.inf, math.inf, tile * random.uniform(2, 8)))
    speed = tile * 10 ** random.uniform(-1, 1) if ideal else random.uniform(0.2, 0.6)
    tick = min(r_comm, r_sense, side / 4) / speed / random.choice((8, 12, 16))

    def points(count: int) -> int | list[Point]:
        places = random.choice((None, floor.centres, floor.narrow))
        if places is floor.centres and random.random() < 0.5:  # packed together, as at a depot
            depot = random.choice(floor.centres)
            places = sorted(floor.centres, key=lambda place: math.dist(place, depot))[: 2 * count]
        return random.sample(places, count) if places and len(places) >= count else count

    return {
        "map": floor.plan,
        "arena": floor.plan.box,
        "walls_block_radio": random.random() < 0.25,
        "robots": points(robots),
        "targets": points(targets),
        "r_comm": r_comm,
        "r_sense": r_sense,
        "speed": speed,
        "tick": tick if ideal else 0.1,
        "drive": drive,
        "radius": radius,
        "levels": random.choice((2, 2, 3)),
        "pick": random.choice(("first", "best")),
        "power": random.choice((1, 1, 1, 2)),
    }


def open_mission(random: Random, only_bodies: bool) -> dict[str, Any]:
    """Return a mission with no map."""
    bodies = random.random() < 0.06 or only_bodies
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
        drive, radius = random.choice([kind for kind in _DRIVES if kind[1] or not only_bodies])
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


def draw_faults(random: Random, count: int, horizon: float) -> Faults:
    """Return faults for `count` robots that are not scenario keys, and begin within `horizon`."""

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


def healing_case(random: Random, scenario: Scenario, horizon: float) -> Case:
    """Return the scenario with faults that end at about `horizon`, and with the time for that."""
    faults = draw_faults(random, len(scenario.robots), horizon)
    heals_at = max([horizon, *(partition.end for partition in faults.partitions)])
    scenario = replace(scenario, time_limit=scenario.time_limit + heals_at)
    return Case(scenario.seed, scenario, replace(faults, heals_at=heals_at))
