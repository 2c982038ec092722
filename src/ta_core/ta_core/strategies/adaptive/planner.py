"""Chooses one robot's goal, by solving for all the robots that will hear of its choice.

The team is the robot and the nearest of its group that have not parked. It solves their
assignment and takes its own row. They know the same and solve the same, so nobody gives orders.
Whoever fails to act on its row for too long is dead or out of range after all, and is left out.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ta_core.model.geometry import Ids, Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Claim
from ta_core.strategies.adaptive.facts import State, new_claim, proposal
from ta_core.strategies.adaptive.fleet import Fleet, Mask
from ta_core.strategies.adaptive.ground import Search
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.prices import costs, prices
from ta_core.strategies.adaptive.timing import timing

Lengths = NDArray[np.float64]

TEAM = 32  # the most robots that are solved for at once
_LOYALTY = 0.05  # of r_comm: what a change of goal must save
_EARSHOT = 0.6  # of r_comm: from this near, a robot that is parked on a target has been heard
_SEARCH = 2.0  # of r_sense: the further drive that it takes to find a target on unseen ground
_NONE = -1  # a column


class Goal(NamedTuple):
    target: int  # NO_TARGET for ground to explore
    point: Point
    why: str


class Planner:
    def __init__(self, robot: int, mission: Mission, knowledge: Knowledge) -> None:
        self.review_at = math.inf  # when the last choice could change with no news
        self.news_matters_at = -math.inf  # news that is not about its own target, that is
        self.crowd_leaves_at = -math.inf  # if at the last choice it was among one that stood
        self._robot, self._mission, self._knowledge = robot, mission, knowledge
        self._timing = timing(mission)
        self._margin = _LOYALTY * min(mission.r_comm, mission.arena.side)
        self._expected: dict[int, tuple[int, float]] = {}  # who should replace a version, by when
        self._prices = np.zeros(0)
        self._priced_for = -1, -1  # numbers of unknown robots and of free targets

    def choose(self, now: float, position: Point, search: Search | None) -> Goal | None:
        """Return where to go, or None to stay. With `search`, unseen ground is a goal too."""
        fleet = Fleet(self._robot, self._mission, self._knowledge, now, position)
        self.crowd_leaves_at = _crowd_leaves_at(fleet, now)
        team = self._team(fleet, now)
        others = fleet.driving.copy()
        others[team] = False

        targets, points = self._open_targets(fleet)
        lengths = self._to_targets(fleet, team, others, targets, points)
        holds = fleet.targets[team, None] == targets
        if search:
            patches, to_patches, holds_patch = self._to_patches(fleet, team, others, search)
            lengths, holds = np.hstack([lengths, to_patches]), np.hstack([holds, holds_patch])
        chosen = self._assign(lengths, holds, fleet.robots[team])

        column = chosen[0]
        # This robot depends on those who are to leave its new target, or to do its work for it.
        depends = holds[:, column] if 0 <= column < len(targets) else np.ones(len(team), dtype=bool)
        stays = [new == _NONE or holds[row, new] for row, new in enumerate(chosen)]
        changes = [team[row] for row in range(1, len(team)) if depends[row] and not stays[row]]
        self.review_at = self._expect(fleet.robots[changes].tolist(), now)
        # Think less often where it costs more. What concerns this robot comes as a conflict anyway.
        beacons = (len(team) + 3) / 2 + 2 * (len(fleet.robots) // 200)
        self.news_matters_at = now + beacons * self._timing.beacon
        if column == _NONE:
            pending = fleet.due[fleet.driving & ~fleet.overdue]
            self.review_at = float(pending.min(initial=self.review_at))
        elif fleet.movable.sum() > 1:  # the team may change as robots move
            self.review_at = min(self.review_at, self.news_matters_at + 2 * self._timing.beacon)

        if column == _NONE:
            return None
        if search and column >= len(targets):
            x, y = fleet.goals[fleet.me].tolist()
            if not holds[0, column] or search.has_seen((x, y)):
                x, y = search.spot(int(patches[column - len(targets)]))
            return Goal(NO_TARGET, (x, y), "looks for targets on unseen ground")
        target, (x, y) = int(targets[column]), points[column].tolist()
        doubted = (others & fleet.overdue & (fleet.targets == target)).any()
        why = "checks an unconfirmed claim on" if doubted else "drives to"
        return Goal(target, (x, y), f"{why} target {target}")

    def propose(self, now: float, position: Point, start_at: float) -> list[Claim]:
        """Solve for the whole group, however large, and return the claims that should change."""
        fleet = Fleet(self._robot, self._mission, self._knowledge, now, position)
        if _crowd_leaves_at(fleet, now) > 2 * start_at - now:
            return []  # the group has met a larger one, whose root will do this
        team = np.flatnonzero(fleet.group & fleet.movable).tolist()
        others = fleet.driving.copy()
        others[team] = False
        targets, points = self._open_targets(fleet)
        lengths = self._to_targets(fleet, team, others, targets, points)
        holds = fleet.targets[team, None] == targets
        proposals = []
        for index, column in zip(
            team, self._assign(lengths, holds, fleet.robots[team]), strict=True
        ):
            claim, place = self._knowledge.claims[fleet.robots[index]], fleet.places[index].tolist()
            state, target, goal = State.IDLE, NO_TARGET, place
            if column != _NONE:
                state, target, goal = State.DRIVING, int(targets[column]), points[column].tolist()
            if target != claim.target:
                instead = new_claim(claim.robot, claim, state, target, (place, goal), start_at)
                proposals.append(proposal(claim, self._robot, instead))
        return proposals

    def _team(self, fleet: Fleet, now: float) -> list[int]:
        """Return this robot, then the nearest of its group that could still change their goal."""
        claims = self._knowledge.claims
        self._expected = {r: e for r, e in self._expected.items() if claims[r].version == e[0]}
        deaf = [robot for robot, (_, deadline) in self._expected.items() if deadline <= now]
        free = fleet.group & fleet.movable
        free[np.searchsorted(fleet.robots, [self._robot, *deaf])] = False
        mates, mine = np.flatnonzero(free), fleet.targets[fleet.me]
        gaps = np.hypot(*(fleet.places[mates] - fleet.places[fleet.me]).T)
        gaps[(fleet.targets[mates] == mine) & (mine != NO_TARGET)] = 0
        return [fleet.me, *mates[gaps.argsort(kind="stable")[: TEAM - 1]].tolist()]

    def _expect(self, robots: list[int], now: float) -> float:
        """Note that `robots` should change their claims, and return when the first is late."""
        before, deadline = self._expected, now + 2 * self._timing.patience
        self._expected = {robot: entry for robot, entry in before.items() if entry[1] <= now}
        for robot in robots:
            version = self._knowledge.claims[robot].version
            self._expected[robot] = before.get(robot, (version, deadline))
        return min((self._expected[robot][1] for robot in robots), default=math.inf)

    def _open_targets(self, fleet: Fleet) -> tuple[Ids, Points]:
        """Return the known targets that no other robot is known to be parked on."""
        sighted = self._knowledge.targets
        if self._knowledge.ground:
            targets = np.array(list(sighted), dtype=np.int64)
            points = np.array(list(sighted.values())).reshape(-1, 2)
        else:
            targets, points = np.arange(self._mission.target_count), self._mission.known_points
        free = ~self._claimed(fleet, fleet.parked)[targets]
        return targets[free], points[free]

    def _claimed(self, fleet: Fleet, robots: Mask) -> Mask:
        """Return, by target, whether one of `robots` claims it."""
        claimed = np.zeros(self._mission.target_count + 1, dtype=bool)  # the last is NO_TARGET
        claimed[fleet.targets[robots]] = True
        return claimed

    def _to_targets(
        self, fleet: Fleet, team: list[int], others: Mask, targets: Ids, points: Points
    ) -> Lengths:
        """Return what each target costs each member: infinity if it is to be left to another."""
        mission = self._mission
        lengths: Lengths = cdist(fleet.places[team], points)
        timely = others & ~fleet.overdue
        rival = np.full(mission.target_count + 1, math.inf)
        np.minimum.at(rival, fleet.targets[timely], fleet.to_go[timely])
        # A robot never takes an outsider's target, but keeps its own if it will be there first.
        wins = (fleet.targets[team, None] == targets) & (lengths < rival[targets] + self._margin)
        barred = np.isfinite(rival[targets]) & ~wins
        overdue = self._claimed(fleet, others & fleet.overdue)[targets]
        lengths += 3 * mission.arena.diagonal * (overdue & (lengths > _EARSHOT * mission.r_comm))
        if self._knowledge.knows_every_target:
            free = ~self._claimed(fleet, others & (fleet.overdue | ~fleet.group))[targets]
            lengths += self._priced(fleet, targets[free], points[free])[targets]
        lengths[barred] = math.inf
        return lengths

    def _priced(self, fleet: Fleet, targets: Ids, points: Points) -> Lengths:
        """Return the prices by target, worked out again if what they rest on has changed much."""
        counts = self._mission.robot_count - len(fleet.robots), len(targets)
        if any(abs(a - b) > 0.03 * a for a, b in zip(counts, self._priced_for, strict=True)):
            free = prices(self._mission, fleet.places, points)
            typical = np.median(free) if len(free) else 0.0
            self._prices = np.full(self._mission.target_count, typical)
            self._prices[targets], self._priced_for = free, counts
        return self._prices

    def _to_patches(
        self, fleet: Fleet, team: list[int], others: Mask, search: Search
    ) -> tuple[Ids, Lengths, Mask]:
        """Return the unseen patches, what each costs each member, and which each is bound for."""
        patches = search.patches()
        exploring = fleet.driving & (fleet.targets == NO_TARGET)
        bound_for = np.where(exploring, search.ground.patch_of(fleet.goals), _NONE)
        spoken_for = np.isin(patches.ids, bound_for[others & ~fleet.overdue])
        further = _SEARCH + (patches.unseen**-0.5 - 1) + 2 * spoken_for
        lengths = cdist(fleet.places[team], patches.centres) + further * search.ground.r_sense
        return patches.ids, lengths, bound_for[team, None] == patches.ids

    def _assign(self, lengths: Lengths, holds: Mask, robots: Ids) -> list[int]:
        """Return each member's column. Of two that hold one, a tie favours the higher id."""
        ranks = holds * (robots[:, None] + 1)
        lengths += self._margin * ~(holds & (ranks == ranks.max(axis=0)))
        barred = np.isinf(lengths)
        matrix = costs(self._mission, lengths)
        matrix[barred] = len(robots) * matrix[~barred].max(initial=1.0) + 1
        chosen = [_NONE] * len(robots)
        for row, column in zip(*linear_sum_assignment(matrix), strict=True):
            if not barred[row, column]:
                chosen[row] = int(column)
        return chosen


def _crowd_leaves_at(fleet: Fleet, now: float) -> float:
    """Return until when more than a team of this robot's group stand waiting for a second plan."""
    waiting = np.sort(fleet.since[fleet.group & fleet.movable & (fleet.since > now)])
    return float(waiting[-TEAM - 1]) if len(waiting) > TEAM else -math.inf
