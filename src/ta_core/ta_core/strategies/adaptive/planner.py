"""Chooses one robot's goal, by solving for all the robots that will hear of its choice.

From the claims it works out where the others are by now, and so which are in its group. It
solves an assignment for those of the group that have not parked, and takes its own row. They
know the same and solve the same, so nobody gives orders. Whoever fails to act on its row for too
long is deaf, dead or elsewhere, and counts as outside the group until it is heard from.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import breadth_first_order
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ta_core.geometry import Ids, Point, Points
from ta_core.mission import Mission
from ta_core.packets import NO_TARGET
from ta_core.strategies.adaptive.facts import State
from ta_core.strategies.adaptive.ground import Bitmap
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.timing import timing

Mask = NDArray[np.bool_]
Lengths = NDArray[np.float64]

_TEAM = 32  # the most robots that are solved for at once
_MAX_POWER = 6.0  # above it, the costs of near goals would vanish in rounding
_LOYALTY = 0.05  # of r_comm: what a change of goal must save
_SEARCH = 2.0  # of r_sense: the drive that it takes to find a target in an unseen patch
_THIN = 1.0
_STEAL = 0.0
_OVERDUE = 2.0


class Goal(NamedTuple):
    target: int  # NO_TARGET for ground to explore
    point: Point
    why: str


class _Fleet(NamedTuple):
    """The robots that are known of, as they should be by now."""

    robots: Ids
    versions: Ids
    targets: Ids
    goals: Points
    places: Points
    to_go: Lengths
    due: Lengths  # when each claim becomes overdue
    idle: Mask
    driving: Mask
    present: Mask  # not reported lost


class Planner:
    def __init__(self, robot: int, mission: Mission, knowledge: Knowledge) -> None:
        self.review_at = math.inf  # when the last choice could change with no news
        self._robot, self._mission, self._knowledge = robot, mission, knowledge
        self._patience = timing(mission).patience
        self._expected: dict[int, tuple[int, float]] = {}  # who should replace a version, by when

    def choose(self, now: float, position: Point, seen: Bitmap | None) -> Goal | None:
        """Return where to go, or None to stay. With `seen`, the rest of the ground is a goal."""
        mission, ground = self._mission, self._knowledge.ground
        fleet = self._fleet(now, position)
        team = self._team(fleet, now)
        absent = fleet.driving.copy()
        absent[team] = False

        targets, points = self._open_targets()
        lengths = self._target_lengths(fleet, team, absent, targets, points, now)
        column_of = {target: column for column, target in enumerate(targets.tolist())}
        held = [column_of.get(target, -1) for target in fleet.targets[team].tolist()]
        if ground and seen is not None:
            patches = ground.patches(seen)
            column_of = {p: len(targets) + column for column, p in enumerate(patches.ids.tolist())}
            search = _SEARCH * mission.r_sense + _THIN * mission.r_sense * (
                patches.unseen**-0.5 - 1
            )
            explorers = fleet.driving & (fleet.targets == NO_TARGET) & (fleet.due > now)
            for index in np.flatnonzero(explorers).tolist():
                column = column_of.get(ground.patch_at(fleet.goals[index].tolist()), -1)
                if index in team:
                    held[team.index(index)] = column
                elif column >= 0:
                    search[column - len(targets)] += 2 * mission.r_sense
            lengths = np.hstack([lengths, cdist(fleet.places[team], patches.centres) + search])

        chosen = self._assign(lengths, held, fleet.robots[team].tolist())
        self._expect(fleet, team, [new not in (old, -1) for new, old in zip(chosen, held)], now)
        column = chosen[0]
        if column < 0:
            return None
        if column < len(targets):
            target, (x, y) = int(targets[column]), points[column].tolist()
            doubted = (absent & (fleet.due <= now) & (fleet.targets == target)).any()
            why = "checks the unconfirmed claim on" if doubted else "drives to"
            return Goal(target, (x, y), f"{why} target {target}")
        assert ground and seen is not None
        x, y = fleet.goals[team[0]].tolist()
        if column != held[0] or ground.is_seen(seen, (x, y)):
            x, y = ground.spot(seen, int(patches.ids[column - len(targets)]))
        return Goal(NO_TARGET, (x, y), "looks for targets on unseen ground")

    def _fleet(self, now: float, position: Point) -> _Fleet:
        mission, rows = self._mission, self._knowledge.matrix()
        robots, versions, states, targets = rows[:, :4].astype(np.int64).T
        goals, starts, since = rows[:, 4:6], rows[:, 6:8], rows[:, 8]
        driving = states == State.DRIVING
        length = np.hypot(*(goals - starts).T)
        to_go = np.where(driving, length - mission.speed * (now - since), 0).clip(0, length)
        places = goals + (starts - goals) * (to_go / np.maximum(length, 1e-300))[:, None]
        me = robots == self._robot
        places[me] = position
        still = mission.travel_time(0)
        due = since + still + (mission.travel_time(1) - still) * length + self._patience
        idle, present = states == State.IDLE, states != State.LOST
        return _Fleet(robots, versions, targets, goals, places, to_go, due, idle, driving, present)

    def _team(self, fleet: _Fleet, now: float) -> list[int]:
        """Return this robot, then the nearest of its group that could still change their goal."""
        me = int(np.searchsorted(fleet.robots, self._robot))
        free = fleet.idle | (fleet.to_go > 0)
        free[me] = False
        for robot, (version, deadline) in self._expected.items():
            index = np.searchsorted(fleet.robots, robot)
            if fleet.versions[index] == version and deadline <= now:
                free[index] = False
        if not free.any():
            return [me]
        pairs = cKDTree(fleet.places).query_pairs(self._mission.r_comm, output_type="ndarray")
        pairs = pairs[fleet.present[pairs].all(axis=1)]
        if me not in pairs:
            return [me]
        links = coo_matrix((np.ones(len(pairs)), pairs.T), shape=(len(free),) * 2)
        group = breadth_first_order(links, me, directed=False, return_predecessors=False)
        group = group[free[group]]
        gaps = np.hypot(*(fleet.places[group] - fleet.places[me]).T)
        rivals = (fleet.targets[group] == fleet.targets[me]) & (fleet.targets[me] != NO_TARGET)
        return [me, *group[np.where(rivals, 0, gaps).argsort(kind="stable")[: _TEAM - 1]].tolist()]

    def _open_targets(self) -> tuple[Ids, Points]:
        """Return the known targets that nobody is known to be parked on."""
        knowledge = self._knowledge
        if knowledge.ground:
            targets = np.array(list(knowledge.targets), dtype=np.int64)
            points = np.array(list(knowledge.targets.values())).reshape(-1, 2)
        else:
            targets, points = np.arange(self._mission.target_count), self._mission.known_points
        taken = np.zeros(self._mission.target_count, dtype=bool)
        rows = knowledge.matrix()
        rows = rows[(rows[:, 2] == State.PARKED) & (rows[:, 0] != self._robot) & (rows[:, 3] >= 0)]
        taken[rows[:, 3].astype(np.int64)] = True
        return targets[~taken[targets]], points[~taken[targets]]

    def _target_lengths(
        self, fleet: _Fleet, team: list[int], absent: Mask, targets: Ids, points: Points, now: float
    ) -> Lengths:
        """Return each member's drive to each target: infinite if another robot gets there first."""
        mission = self._mission
        lengths: Lengths = cdist(fleet.places[team], points)
        claiming = absent & (fleet.targets != NO_TARGET)
        timely, overdue = claiming & (fleet.due > now), claiming & (fleet.due <= now)
        self.review_at = float(fleet.due[timely].min(initial=math.inf))
        rival = np.full(mission.target_count, math.inf)
        np.minimum.at(rival, fleet.targets[timely], fleet.to_go[timely])
        doubted = np.zeros(mission.target_count, dtype=bool)
        doubted[fleet.targets[overdue]] = True

        mine = fleet.targets[team, None] == targets
        beaten = lengths >= rival[targets] + mine * _LOYALTY * mission.r_comm
        # From nearby, a robot that was parked there would have been heard.
        unheard = doubted[targets] & (lengths > 0.6 * mission.r_comm)
        lengths += unheard * _OVERDUE * mission.arena.diagonal
        lengths += (np.isfinite(rival[targets]) & ~mine) * _STEAL * mission.r_comm
        lengths[beaten] = math.inf
        return lengths

    def _assign(self, lengths: Lengths, held: list[int], robots: list[int]) -> list[int]:
        """Return each member's column, or -1. Of two that hold one, a tie favours the higher id."""
        mission = self._mission
        holders = {column: row for _, row, column in sorted(zip(robots, range(len(held)), held))}
        holders.pop(-1, None)
        margin = _LOYALTY * min(mission.r_comm, mission.arena.side)
        lengths += margin
        lengths[list(holders.values()), list(holders)] -= margin
        barred = np.isinf(lengths)
        costs = (lengths / mission.arena.diagonal) ** min(mission.power, _MAX_POWER)
        costs[barred] = len(held) * costs[~barred].max(initial=1.0) + 1
        chosen = [-1] * len(held)
        for row, column in zip(*linear_sum_assignment(costs), strict=True):
            if not barred[row, column]:
                chosen[row] = int(column)
        return chosen

    def _expect(self, fleet: _Fleet, team: list[int], changes: list[bool], now: float) -> None:
        """Note who should now change their claim, and keep the note on those who failed to."""
        claims = self._knowledge.claims
        standing = {r: note for r, note in self._expected.items() if claims[r].version == note[0]}
        self._expected = {robot: note for robot, note in standing.items() if note[1] <= now}
        for index, change in zip(team[1:], changes[1:], strict=True):
            if change:
                robot = int(fleet.robots[index])
                note = standing.get(robot, (claims[robot].version, now + self._patience))
                self._expected[robot] = note
                self.review_at = min(self.review_at, note[1])
