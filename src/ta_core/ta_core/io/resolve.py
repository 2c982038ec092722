"""From the keys that were given to a whole, consistent scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ta_core.io.keys import KEYS, find_key
from ta_core.io.placement import place
from ta_core.io.text import located
from ta_core.model.errors import InputError
from ta_core.model.geometry import Box, Point
from ta_core.model.scenario import Scenario
from ta_core.strategies import load_strategy
from ta_core.world.spacing import spacing_problem

_SMALLEST_RANGE = 1e-6  # of the arena's side


def make_scenario(**keys: object) -> Scenario:
    """Return the scenario with these keys. A key that is missing or None takes its default."""
    return resolve(parse_keys(keys))


def parse_keys(keys: Mapping[str, object]) -> dict[str, Any]:
    """Check each key by itself. Those that are None are left out."""
    parsed = {}
    for name, value in keys.items():
        key = find_key(name)
        if value is not None:
            with located(name):
                parsed[name] = key.parse(value)
    return parsed


def resolve(parsed: Mapping[str, Any]) -> Scenario:
    """Fill in the defaults of parsed keys, and check the keys against each other."""
    keys: dict[str, Any] = {key.name: key.default for key in KEYS} | dict(parsed)
    _place_points(keys)
    keys["r_comm"] = keys["r_comm"] or _default_r_comm(keys)
    scenario = Scenario(**keys)  # its tick, tolerance and time_limit may still be None

    side = scenario.arena.side
    tick = min(scenario.r_comm, scenario.r_sense, side / 4) / (32 * scenario.speed)
    scenario = replace(
        scenario,
        tick=keys["tick"] or (tick if scenario.ideal else min(tick, 0.1)),
        tolerance=keys["tolerance"] or (1e-4 * side if scenario.ideal else 0.05),
    )
    if objection := _objection(scenario):
        raise InputError(objection)

    if keys["time_limit"]:
        return scenario
    needed = load_strategy(scenario.strategy).time_limit(scenario.mission())
    last_crash = max((crash.at for crash in scenario.crashes), default=0.0)
    return replace(scenario, time_limit=float(needed + last_crash))


def _place_points(keys: dict[str, Any]) -> None:
    """Settle the arena, and turn counts into points."""
    given = [keys[name] for name in ("robots", "targets") if keys[name]]
    if not given:
        raise InputError("robots is required: a count, a list of [x, y] or a file of points")
    explicit = [point for points in given if isinstance(points, tuple) for point in points]
    keys["arena"] = keys["arena"] or _default_arena(explicit, keys["radius"])
    clustered = keys.pop("placement") == "clustered"
    for stream, name in enumerate(("robots", "targets")):
        points = keys[name] or (given[0] if isinstance(given[0], int) else len(given[0]))
        if isinstance(points, int):
            rng = np.random.default_rng([keys["seed"], stream])
            with located(name):
                points = place(
                    points, keys["arena"], rng, clustered=clustered, radius=keys["radius"]
                )
        keys[name] = points


def _default_arena(points: list[Point], radius: float) -> Box:
    """Return the bounding box, with room for bodies, and widened if the points are in a line."""
    if not points:
        return Box(0.0, 0.0, 10.0, 10.0)
    low, high = np.min(points, axis=0), np.max(points, axis=0)
    size = high - low
    flat = size <= 1e-9 * size.max()
    margin = 2 * radius + np.where(flat, size.max() / 20 or 0.5, 0.0)
    return Box(*(low - margin).tolist(), *(high + margin).tolist())


def _default_r_comm(keys: Mapping[str, Any]) -> float:
    if keys["strategy"] == "regions" and keys["cells"]:
        return float(keys["arena"].diagonal / keys["cells"])
    raise InputError("r_comm is required: the radio range in metres (--r-comm on the command line)")


def _objection(scenario: Scenario) -> str | None:
    """Return why the keys do not fit together, if they do not."""
    arena = scenario.arena
    for kind, points in (("robot", scenario.robots), ("target", scenario.targets)):
        for index, point in enumerate(points):
            if not arena.contains(point):
                return f"{kind} {index} at {list(point)} is outside the arena {list(arena)}"
    for name, reach in (("r_comm", scenario.r_comm), ("r_sense", scenario.r_sense)):
        if reach < _SMALLEST_RANGE * arena.side:
            return (
                f"{name} {reach:g} is under a millionth of the arena's side, {arena.side:g}; "
                "are they in the same unit?"
            )
    if scenario.power * abs(math.log10(arena.diagonal)) > 250:
        return f"power {scenario.power:g} is too high to compute with in an arena of this size"
    crashed = set()
    for robot, _ in scenario.crashes:
        if robot >= len(scenario.robots):
            return f"crashes: no robot {robot}; ids run from 0 to {len(scenario.robots) - 1}"
        if robot in crashed:
            return f"crashes: robot {robot} is listed twice"
        crashed.add(robot)
    return spacing_problem(scenario) or load_strategy(scenario.strategy).objection(
        scenario.settings
    )
