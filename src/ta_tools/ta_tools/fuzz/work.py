"""Turns a mission with fixed targets into one whose targets are visited, added or removed."""

from __future__ import annotations

from random import Random
from typing import Any

from ta_core.io import make_scenario


def changing_keys(random: Random, keys: dict[str, Any], horizon: float) -> dict[str, Any]:
    """Return the keys that replace those of `keys`, a whole scenario's."""
    visiting = random.random() < 0.6
    points = list(make_scenario(**keys).targets)
    if visiting:  # more jobs than robots, some of them at one place
        more = {"targets": random.randint(1, 3 * len(points)), "task": "visit"}
        points += make_scenario(**keys | more).targets
        points += random.choices(points, k=random.choice((0, 0, 2)))
    random.shuffle(points)
    changing = not visiting or random.random() < 0.7
    first = random.randint(0, len(points)) if changing else len(points)
    times = [0.0] * first + [_time(random, horizon) for _ in points[first:]]
    if random.random() < 0.7:  # else ids are not in the order of appearance
        times.sort()
    changes: list[dict[str, Any]] = [
        {"at": at, "add": point} for at, point in zip(times[first:], points[first:], strict=True)
    ]
    for target in random.sample(range(len(points)), changing * random.randint(0, len(points) // 2)):
        changes.append({"at": max(times[target], _time(random, horizon)), "remove": target})
    dwell = random.choice((0, 0, keys["tick"] * random.uniform(0, 30)))
    task = {"task": "visit", "dwell": dwell} if visiting else {}
    return {"targets": points[:first], "changes": changes, **task}


def _time(random: Random, horizon: float) -> float:
    """Return a time, often one that other changes share."""
    return horizon * random.choice((0, 0.5, 1, random.random(), random.random(), random.random()))
