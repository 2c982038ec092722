"""Gives each robot one goal at most: a job, or a patch of unseen ground."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.matching.by_length import pair_up
from ta_core.model.geometry import Ids, Lengths, Mask, Points
from ta_core.model.messages import Member
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.routing.schedule import route_cost
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.search_grid import search_grid

Stops = tuple[TargetAt, ...]

_SWITCH_MARGIN = 0.05  # of r_comm: what a change of goal must save
_SWAP_MARGIN = 3.0  # radii: the same, so that it does not undo a swap between bodies
_SEARCH_COST = 2.0  # of r_sense: the further drive that it takes to find a job on unseen ground
_NEAREST_PATCHES = 16  # for each robot, those that are worth finding a path to


class Goals(NamedTuple):
    """Arrays with an entry, or a column, for each goal. Tables have a row for each robot."""

    jobs: Ids  # `NO_TARGET` for a patch
    places: Points
    lengths: Lengths  # what it is taken to cost, in metres: infinite if it is not to be chosen
    is_held: Mask  # the robot is bound for it now


def positions(members: Sequence[Member]) -> Points:
    return np.array([member[:2] for member in members]).reshape(-1, 2)


def patch_goals(mission: Mission, search: FloorSearch, members: Sequence[Member]) -> Goals:
    """Return the unseen patches near the robots. One that a robot is bound for keeps its place."""
    grid, (ids, places, unseen), starts = search_grid(mission), search.patches(), positions(members)
    is_held = np.zeros((len(members), len(ids)), dtype=bool)
    for row, member in enumerate(members):
        for job, x, y in member.stops[:1]:
            if job == NO_TARGET:
                is_held[row] = ids == grid.patch_of(np.array([[x, y]]))
                if not search.is_seen((x, y)):
                    places[is_held[row]] = x, y
    further = (_SEARCH_COST + unseen**-0.5 - 1) * grid.r_sense
    least = np.linalg.norm(starts[:, None] - places, axis=2) + further
    kept = np.asarray(is_held.any(axis=0))
    kept[least.argsort(axis=1, kind="stable")[:, : max(_NEAREST_PATCHES, len(members))]] = True
    lengths = mission.floor.distances(starts, places[kept]) + further[kept]
    return Goals(np.full(kept.sum(), NO_TARGET), places[kept], lengths, is_held[:, kept])


def pair(mission: Mission, *kinds: Goals) -> list[Stops]:
    """Return each robot's route of one stop or none, with the least cost in all."""
    jobs, places = np.hstack([k.jobs for k in kinds]), np.vstack([k.places for k in kinds])
    lengths, is_held = np.hstack([k.lengths for k in kinds]), np.hstack([k.is_held for k in kinds])
    margin = _SWITCH_MARGIN * min(mission.r_comm, mission.floor.box.side / 4)
    if mission.has_narrow_places:
        margin = max(margin, _SWAP_MARGIN * mission.radius)
    lengths = lengths + margin * (~is_held & is_held.any())
    routes: list[Stops] = [()] * len(lengths)
    rows, columns = pair_up(route_cost(lengths / mission.floor.diameter, mission.power))
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        routes[row] = (TargetAt(jobs.item(column), *places[column].tolist()),)
    return routes
