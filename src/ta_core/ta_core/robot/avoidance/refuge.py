"""Finds the way to a refuge: a place off the paths that other robots have claimed."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.model.floor.detours import NO_DISCS, Discs
from ta_core.robot.avoidance.body import Body
from ta_core.robot.avoidance.lattice import Cell, Lattice
from ta_core.robot.avoidance.plane import Path, dot, locate, passes, sample, unit
from ta_core.robot.clearance import Clearance

_MOST_CELLS = 1500  # in one search
_ALMOST = 0.999
_CROWDING = 3.0  # what passing through a body costs, in metres for each metre
_ON_THE_WAY = 0.85  # the share of a metre along the robot's own path that is free


class Scene(NamedTuple):
    """What a refuge depends on."""

    claims: Sequence[Path]  # to keep off
    fixed: Sequence[Body]  # that cannot be passed
    others: Sequence[Body]  # that would have to give way in their turn
    own_path: Path = ()
    nuisance: float = 0.0  # how far to drive rather than stand in a lane
    obstacles: Discs = NO_DISCS


def find_refuge(
    at: complex, facing: complex, scene: Scene, lattice: Lattice, clearance: Clearance
) -> list[complex] | None:
    """Return the path to the refuge that costs this robot, and those it would move, the least."""
    clear = clearance.clear
    fixed = [
        (body.at, min(clearance.tight + body.lost * body.drift, _ALMOST * abs(body.at - at)))
        for body in scene.fixed
    ]
    crowd = [body.at for body in scene.others]
    crowd += [body.path[-1] for body in scene.others if body.path]

    def progress(place: complex) -> float:
        gap, along = locate(scene.own_path, place) if scene.own_path else (math.inf, 0.0)
        return along if gap < clear else math.nan

    def is_open(start: complex, end: complex) -> bool:
        echoes = scene.obstacles
        if len(echoes.centres) and echoes.room(start, unit(end - start)) < abs(end - start):
            return False
        return all(passes(start, end, centre) >= radius for centre, radius in fixed)

    def crowding(place: complex) -> float:
        return _CROWDING * sum(max(1 - abs(place - other) / clear, 0.0) for other in crowd)

    # Dijkstra's search. By cell: the place, the cell before it, `progress` and `crowding`.
    settled: dict[Cell, tuple[complex, Cell | None]] = {}
    known: dict[Cell, tuple[float, float]] = {}
    queue: list[tuple[float, Cell, int, complex, Cell | None]] = []

    def expand(cell: Cell | None, start: complex, cost: float, before: float) -> None:
        for other, place in lattice.links(cell) if cell else lattice.around(start):
            if other in settled or not is_open(start, place):
                continue
            if other not in known:
                known[other] = progress(place), crowding(place)
            (along, crowded), step = known[other], abs(place - start)
            gain = min(along - before, step) if along > before else 0.0
            turn = 0.0 if cell else 0.1 * clear * (1 - dot(unit(place - start), facing))
            total = cost + step * (1 + crowded) - _ON_THE_WAY * gain + turn
            heapq.heappush(queue, (total, other, len(settled), place, cell))

    expand(None, at, 0.0, 0.0)
    best, least = None, math.inf
    while queue and queue[0][0] < least and len(settled) < _MOST_CELLS:
        cost, cell, _, place, before = heapq.heappop(queue)
        if cell in settled:
            continue
        settled[cell] = place, before
        if _is_refuge(place, scene.claims, clear):
            total = cost + clear * known[cell][1]
            total += scene.nuisance * lattice.nuisance(cell) if total < least else 0.0
            if total < least:
                best, least = cell, total
        expand(cell, place, cost, known[cell][0])
    if best is None:
        return None
    path: list[complex] = []
    while best:
        place, best = settled[best]
        path.append(place)
    return [at, *reversed(path)]


def _is_refuge(place: complex, claims: Sequence[Path], width: float) -> bool:
    return all(locate(path, place)[0] >= width for path in claims)


def leads_off(
    way: Path,
    scene: Scene,
    clearance: Clearance,
    *,
    ends_at_work: bool = False,
    whole: bool = False,
) -> bool:
    """Return whether `way` takes the robot off the claims, and passes no fixed body before that.

    A way that `ends_at_work` may end on a claim. With `whole`, it must end off them.
    """
    points = sample(way, clearance.clear / 2)
    gaps = np.min([points.beside(path)[0] for path in scene.claims], axis=0, initial=math.inf)
    off = np.flatnonzero(gaps >= clearance.clear)
    ends_off = _is_refuge(way[-1], scene.claims, (clearance.tight + clearance.clear) / 2)
    if not (ends_off or ends_at_work or (len(off) and not whole)):
        return False
    places = points.places if whole or not len(off) else points.places[: off[0] + 1]
    least = clearance.keep if whole else clearance.clear
    return all(
        np.abs(places - body.at).min() >= min(least, 0.99 * abs(way[0] - body.at))
        for body in scene.fixed
        if whole or not body.lost  # its own path leads round those already
    )
