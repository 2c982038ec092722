"""Plans jobs that never end: one for each robot, by a matching.

    a job that is                         costs a member
    taken by a robot outside the group    too much, unless the member stands on it
    claimed by one                        too much until that is overdue; then it is the last resort
    given up by a member                  too much for that member; the last resort for the others
    free                                  the distance, and a price (`prices.py`)

In a fleet with spares, `spares.py` limits which of them a robot may try.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ta_core.matching import solve
from ta_core.model.geometry import Ids, Lengths, Mask, Points
from ta_core.model.messages import Member, Route
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, TargetAt
from ta_core.strategies.adaptive.other_robots import OtherRobots
from ta_core.strategies.adaptive.pairing import Goals, Stops, pair, patch_goals, positions
from ta_core.strategies.adaptive.prices import prices, unheard_places
from ta_core.strategies.adaptive.spares import HEARD, Limits
from ta_core.strategies.shared import marks
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable
from ta_core.strategies.shared.timing import timing

_MAX_PAIRS = 4_000_000  # of a robot and a job, in one table
_CANDIDATES = 256  # the nearest free jobs, or four for each robot if that is more
_LAST_RESORT = 3.0  # diameters of the floor


class _Jobs(NamedTuple):
    """The open jobs, as a group sees them."""

    ids: Ids
    places: Points
    marks: marks.Marks
    free: Mask
    claimed: Mask  # by a robot outside the group
    unknown: int  # robots that are not in the group, and hold no job that it knows of


class MatchPlanner:
    def __init__(
        self, mission: Mission, table: JobTable, search: FloorSearch, others: OtherRobots
    ) -> None:
        self._mission, self._table, self._search, self._others = mission, table, search, others
        self._review_in = 0.0

    def plan(self, now: float, members: Sequence[Member], elapsed: float) -> list[Route]:
        """Return a route for each member, in order."""
        mission, self._review_in = self._mission, 4 * timing(self._mission).patience
        # Up to a power of 1, no chain of moves beats one robot's drive past those that stand.
        standing = {
            member.stops[0].target: member
            for member in sorted(members, key=lambda member: member.robot)
            if mission.power <= 1 and self._is_on_its_job(member)
        }
        routes: dict[int, Stops] = {member.robot: member.stops for member in standing.values()}
        if movers := [member for member in members if member.robot not in routes]:
            jobs = self._open_jobs(movers, list(standing), self._others.count(members))
            exact = len(members) == mission.robot_count and not any(m.stops for m in movers)
            plain = not (self._search.is_on or any(member.barred for member in movers))
            if plain and (exact or len(movers) * jobs.free.sum() > _MAX_PAIRS):
                chosen = self._solve(movers, jobs)
            elif self._search.is_on:
                patches = patch_goals(mission, self._search, movers)
                chosen = pair(mission, self._job_goals(now, movers, jobs), patches)
            else:
                chosen = pair(mission, self._job_goals(now, movers, jobs))
            routes.update(zip((member.robot for member in movers), chosen, strict=True))
        return [
            Route(
                -1.0 if routes[member.robot] else self._review_in,
                member.robot,
                routes[member.robot],
            )
            for member in members
        ]

    def _is_on_its_job(self, member: Member) -> bool:
        return any(
            job in self._table and math.dist(member[:2], (x, y)) <= self._mission.tolerance
            for job, x, y in member.stops[:1]
        )

    def _open_jobs(self, movers: list[Member], kept: list[int], outside: int) -> _Jobs:
        """`kept` are the jobs of members that stay. `outside` robots may be at work elsewhere."""
        mission, (ids, held) = self._mission, self._table.open_jobs()
        places = self._table.places(ids)
        bound_for = [stop.target for member in movers for stop in member.stops]
        taken, claimed = marks.is_taken(held), ~marks.is_free(held)
        claimed &= ~(taken | np.isin(ids, bound_for + kept))
        # A robot that has restarted on its job takes it again. If another is there, it is heard.
        taken[taken] = _gaps(movers, places[taken]) > mission.tolerance
        is_kept = np.isin(ids, kept)
        taken, claimed = taken & ~is_kept & bool(outside), claimed & bool(outside)
        unknown = max(outside - int(taken.sum() + claimed.sum()), 0)
        return _Jobs(ids, places, held, ~(taken | claimed | is_kept), claimed, unknown)

    def _solve(self, movers: list[Member], jobs: _Jobs) -> list[Stops]:
        """Return the exact matching. A large group first guesses where the others are."""
        mission, starts, places = self._mission, positions(movers), jobs.places[jobs.free]
        if 0 < jobs.unknown < len(movers) and len(movers) + jobs.unknown <= len(places):
            known = np.vstack([starts, jobs.places[~jobs.free]])
            likely = unheard_places(mission, known, 4 * mission.robot_count)
            starts = np.vstack(
                [starts, np.random.default_rng(0).permutation(likely)[: jobs.unknown]]
            )
        chosen = solve(starts, places, mission.power, mission.floor).assignment[: len(movers)]
        stops = list(map(TargetAt, jobs.ids[jobs.free].tolist(), *places.T.tolist()))
        return [() if index is None else (stops[index],) for index in chosen]

    def _job_goals(self, now: float, movers: list[Member], jobs: _Jobs) -> Goals:
        mission, count = self._mission, len(jobs.ids)
        bound_for = np.array([m.stops[0].target if m.stops else NO_TARGET for m in movers])
        options = np.flatnonzero(jobs.free | self._overdue(now, jobs, len(movers)))
        if len(options) > (most := max(_CANDIDATES, 4 * len(movers))):
            gaps = _gaps(movers, jobs.places[options]) * ~np.isin(jobs.ids[options], bound_for)
            options = options[np.sort(gaps.argpartition(most)[:most])]
        ids, places, free = jobs.ids[options], jobs.places[options], jobs.free[options]
        lengths = mission.floor.distances(positions(movers), places)
        is_held = bound_for[:, None] == ids
        if jobs.unknown and count and not self._search.is_on:
            if mission.robot_count <= count:
                lengths[:, free] += self._prices(movers, jobs, places[free])
            elif jobs.unknown >= jobs.free.sum():
                was_left = free & marks.was_taken(jobs.marks[options])
                lengths[self._must_wait(movers, lengths, was_left, count) & ~is_held] = math.inf
        barred = np.zeros_like(is_held)
        for row, member in enumerate(movers):
            if member.barred:
                barred[row] = np.isin(ids, [stop.target for stop in member.barred])
        doubtful = ~free | (barred.any(axis=0) & ~is_held.any(axis=0))
        lengths[:, doubtful] += _LAST_RESORT * mission.floor.diameter
        lengths[barred] = math.inf
        return Goals(ids, places, lengths, is_held)

    def _overdue(self, now: float, jobs: _Jobs, robots: int) -> Mask:
        """Return the claims of other robots that the group is to check, if it may lack work."""
        overdue = np.zeros(len(jobs.ids), dtype=bool)
        has_spares = self._mission.robot_count > len(jobs.ids)  # which may not try free jobs
        if jobs.free.sum() < robots or self._search.is_on or has_spares:
            left = self._others.time_left(now, jobs.ids[jobs.claimed], jobs.marks[jobs.claimed])
            left -= timing(self._mission).patience / 2
            overdue[jobs.claimed] = left <= 0
            self._review_after(left)
        return overdue

    def _prices(self, movers: list[Member], jobs: _Jobs, places: Points) -> Lengths:
        """Return the prices of the free jobs at `places`, from the unknown robots among them."""
        mission = self._mission
        unheard = unheard_places(mission, np.vstack([positions(movers), jobs.places[~jobs.free]]))
        share = len(places) / max(jobs.free.sum(), 1)
        if share < 1:
            unheard = unheard[_gaps(movers, unheard) <= _gaps(movers, places).max(initial=0.0)]
        occupancy = (mission.robot_count / len(jobs.ids)) ** 2
        return occupancy * prices(mission, unheard, places, share * jobs.unknown)

    def _must_wait(
        self, movers: list[Member], lengths: Lengths, was_left: Mask, count: int
    ) -> Mask:
        """Return which jobs each robot, as it may be a spare, is not to try yet.

        Only a job that a parked robot `was_left` by, or one within hearing, is known to be free.
        """
        limits = Limits.of(self._mission, count)
        waited = np.array([[member.idle_for] for member in movers])
        reach = np.maximum(limits.reach * (waited < limits.until), HEARD * self._mission.r_comm)
        waits = np.where(
            was_left | (lengths <= reach), lengths * limits.wait_per_metre - waited, math.inf
        )
        self._review_after(waits)
        return np.asarray(waits > 0)

    def _review_after(self, waits: Lengths) -> None:
        soonest = float(waits.min(initial=math.inf, where=waits > 0))
        self._review_in = min(self._review_in, soonest + self._mission.tick)


def _gaps(members: Sequence[Member], places: Points) -> Lengths:
    """Return how far, by air, each place is from the nearest of the robots."""
    starts = positions(members)
    if len(starts) > 8:
        return np.asarray(cKDTree(starts).query(places)[0])
    return np.asarray(np.abs((starts @ (1, 1j))[:, None] - places @ (1, 1j)).min(axis=0))
