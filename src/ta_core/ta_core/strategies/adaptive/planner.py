"""Chooses one robot's goal, by solving for all the robots that will hear of its choice.

The team is the robot and the nearest of its group that have not parked. It solves their
assignment and takes its own row. They know the same and solve the same, so nobody gives orders.
A teammate that does not act on its row in time is taken to be dead or out of range, and left out.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ta_core.model.geometry import Ids, Lengths, Point, Points
from ta_core.model.mission import Mission
from ta_core.model.packets import NO_TARGET, Claim
from ta_core.strategies.adaptive.fleet_estimate import FleetEstimate, Mask
from ta_core.strategies.adaptive.knowledge import Knowledge
from ta_core.strategies.adaptive.prices import costs, prices
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, new_claim, proposed_claim

MAX_TEAM = 32  # the most robots that are solved for at once
_SWITCH_MARGIN = 0.05  # of r_comm: what a change of goal must save
SWAP_MARGIN = 3.0  # radii: the same, so that it does not undo a swap between bodies
_SURELY_HEARD = 0.6  # of r_comm: from this near, a robot that is parked on a target has been heard
_SEARCH_COST = 2.0  # of r_sense: the further drive that it takes to find a target on unseen ground
_NEAREST_PATCHES = 16  # on a map: for each member, those that are worth finding a path to
_UNASSIGNED = -1


class Goal(NamedTuple):
    """Where to drive, and the reason that is shown to people."""

    target: int  # NO_TARGET for ground to explore
    point: Point
    why: str


class Planner:
    """Call `choose` for a goal. It also sets the times at which to choose again."""

    def __init__(self, robot: int, mission: Mission, knowledge: Knowledge) -> None:
        self.review_at = math.inf  # when the last choice could change with no news
        self.next_news_review_at = -math.inf  # for news that is not about its own target
        self.large_group_starts_at = -math.inf  # if its group awaits a second plan
        self.out_of_reach: set[int] = set()  # targets that this robot has given up
        self._robot, self._mission, self._knowledge = robot, mission, knowledge
        self._timing = timing(mission)
        self._floor = mission.floor
        self._margin = _SWITCH_MARGIN * min(mission.r_comm, self._floor.box.side)
        if mission.has_narrow_places:
            self._margin = max(self._margin, SWAP_MARGIN * mission.radius)
        self._surely_heard = 0.0 if mission.walls_block_radio else _SURELY_HEARD * mission.r_comm
        self._expected: dict[int, tuple[int, float]] = {}  # who should replace a version, by when
        self._prices = np.zeros(0)
        self._priced_for = -1, -1  # numbers of unknown robots and of free targets

    def choose(self, now: float, position: Point, search: SearchGrid | None) -> Goal | None:
        """Return where to go, or None to stay. With `search`, unseen ground is a goal too."""
        fleet = FleetEstimate(self._robot, self._mission, self._knowledge, now, position)
        self.large_group_starts_at = _large_group_starts_at(fleet, now)
        team = self._team(fleet, now)
        others = fleet.driving.copy()
        others[team] = False

        targets, points = self._open_targets(fleet)
        lengths = self._target_costs(fleet, team, others, targets, points)
        if self.out_of_reach:
            lengths[0, np.isin(targets, list(self.out_of_reach))] = math.inf
        holds = fleet.targets[team, None] == targets
        if search:
            patches, to_patches, holds_patch = self._patch_costs(fleet, team, others, search)
            lengths, holds = np.hstack([lengths, to_patches]), np.hstack([holds, holds_patch])
        chosen = self._assign(lengths, holds, fleet.robots[team])

        column = chosen[0]
        # This robot depends on those who are to leave its new target, or to do its work for it.
        depends = holds[:, column] if 0 <= column < len(targets) else np.ones(len(team), dtype=bool)
        stays = [new == _UNASSIGNED or holds[row, new] for row, new in enumerate(chosen)]
        changes = [team[row] for row in range(1, len(team)) if depends[row] and not stays[row]]
        self.review_at = self._await_changes(fleet.robots[changes].tolist(), now)
        # Solve less often in a large team. A conflict over its own target does not wait for this.
        hellos = (len(team) + 3) / 2 + 2 * (len(fleet.robots) // 200)
        self.next_news_review_at = now + hellos * self._timing.hello_period
        if column == _UNASSIGNED:
            pending = fleet.due[fleet.driving & ~fleet.overdue]
            self.review_at = float(pending.min(initial=self.review_at))
        elif fleet.movable.sum() > 1:  # the team may change as robots move
            self.review_at = min(
                self.review_at, self.next_news_review_at + 2 * self._timing.hello_period
            )

        if column == _UNASSIGNED:
            return None
        if search and column >= len(targets):
            x, y = fleet.goals[fleet.me].tolist()
            if not holds[0, column] or search.is_seen((x, y)):
                x, y = search.goal_in(int(patches[column - len(targets)]))
            return Goal(NO_TARGET, (x, y), "looks for targets on unseen ground")
        target, (x, y) = int(targets[column]), points[column].tolist()
        unconfirmed = (others & fleet.overdue & (fleet.targets == target)).any()
        why = "checks an unconfirmed claim on" if unconfirmed else "drives to"
        return Goal(target, (x, y), f"{why} target {target}")

    def propose(self, now: float, position: Point, start_at: float) -> list[Claim]:
        """Solve for the whole group, however large, and return the claims that should change."""
        fleet = FleetEstimate(self._robot, self._mission, self._knowledge, now, position)
        if _large_group_starts_at(fleet, now) > 2 * start_at - now:
            return []  # the group has met a larger one, whose root will do this
        team = np.flatnonzero(fleet.group & fleet.movable).tolist()
        others = fleet.driving.copy()
        others[team] = False
        targets, points = self._open_targets(fleet)
        lengths = self._target_costs(fleet, team, others, targets, points)
        holds = fleet.targets[team, None] == targets
        proposals = []
        for index, column in zip(
            team, self._assign(lengths, holds, fleet.robots[team]), strict=True
        ):
            claim, place = self._knowledge.claims[fleet.robots[index]], fleet.places[index].tolist()
            state, target, goal = ClaimState.IDLE, NO_TARGET, place
            if column != _UNASSIGNED:
                state, target, goal = (
                    ClaimState.DRIVING,
                    int(targets[column]),
                    points[column].tolist(),
                )
            if target != claim.target:
                instead = new_claim(claim.robot, claim, state, target, (place, goal), start_at)
                proposals.append(proposed_claim(claim, self._robot, instead))
        return proposals

    def _team(self, fleet: FleetEstimate, now: float) -> list[int]:
        """Return this robot, then the nearest of its group that could still change their goal."""
        claims = self._knowledge.claims
        self._expected = {r: e for r, e in self._expected.items() if claims[r].version == e[0]}
        unresponsive = [robot for robot, (_, deadline) in self._expected.items() if deadline <= now]
        free = fleet.group & fleet.movable
        free[np.searchsorted(fleet.robots, [self._robot, *unresponsive])] = False
        teammates, mine = np.flatnonzero(free), fleet.targets[fleet.me]
        gaps = np.hypot(*(fleet.places[teammates] - fleet.places[fleet.me]).T)
        gaps[(fleet.targets[teammates] == mine) & (mine != NO_TARGET)] = 0
        return [fleet.me, *teammates[gaps.argsort(kind="stable")[: MAX_TEAM - 1]].tolist()]

    def _await_changes(self, robots: list[int], now: float) -> float:
        """Record that `robots` should change their claims, and return the first deadline."""
        before, deadline = self._expected, now + 2 * self._timing.reaction_time
        self._expected = {robot: entry for robot, entry in before.items() if entry[1] <= now}
        for robot in robots:
            version = self._knowledge.claims[robot].version
            self._expected[robot] = before.get(robot, (version, deadline))
        return min((self._expected[robot][1] for robot in robots), default=math.inf)

    def _open_targets(self, fleet: FleetEstimate) -> tuple[Ids, Points]:
        """Return the known targets that no other robot is known to be parked on."""
        sighted = self._knowledge.targets
        if self._knowledge.coverage:
            targets = np.array(list(sighted), dtype=np.int64)
            points = np.array(list(sighted.values())).reshape(-1, 2)
        else:
            targets, points = np.arange(self._mission.target_count), self._mission.known_points
        free = ~self._claimed(fleet, fleet.parked)[targets]
        return targets[free], points[free]

    def _claimed(self, fleet: FleetEstimate, robots: Mask) -> Mask:
        """Return, by target, whether one of `robots` claims it."""
        claimed = np.zeros(self._mission.target_count + 1, dtype=bool)  # the last is NO_TARGET
        claimed[fleet.targets[robots]] = True
        return claimed

    def _target_costs(
        self, fleet: FleetEstimate, team: list[int], others: Mask, targets: Ids, points: Points
    ) -> Lengths:
        """Return what each target costs each member: infinity if it is to be left to another."""
        mission = self._mission
        lengths = self._floor.distances(fleet.places[team], points)
        timely = others & ~fleet.overdue
        rival = np.full(mission.target_count + 1, math.inf)
        np.minimum.at(rival, fleet.targets[timely], fleet.to_go[timely])
        # A robot never takes an outsider's target, but keeps its own if it will be there first.
        wins = (fleet.targets[team, None] == targets) & (lengths < rival[targets] + self._margin)
        barred = np.isfinite(rival[targets]) & ~wins
        overdue = self._claimed(fleet, others & fleet.overdue)[targets]
        lengths += 3 * self._floor.diameter * (overdue & (lengths > self._surely_heard))
        lengths += self._price(fleet, others, targets, points)
        lengths[barred] = math.inf
        return lengths

    def _price(self, fleet: FleetEstimate, others: Mask, targets: Ids, points: Points) -> Lengths:
        """Return a length to add to each drive to `targets`, which unknown robots may take."""
        if not self._knowledge.knows_every_target:
            return np.zeros(len(targets))
        free = ~self._claimed(fleet, others & (fleet.overdue | ~fleet.group))[targets]
        return self._current_prices(fleet, targets[free], points[free])[targets]

    def _current_prices(self, fleet: FleetEstimate, targets: Ids, points: Points) -> Lengths:
        """Return the prices by target. They are recomputed when a count has changed by 3%."""
        counts = self._mission.robot_count - len(fleet.robots), len(targets)
        if any(abs(a - b) > 0.03 * a for a, b in zip(counts, self._priced_for, strict=True)):
            free = prices(self._mission, fleet.places, points)
            typical = np.median(free) if len(free) else 0.0
            self._prices = np.full(self._mission.target_count, typical)
            self._prices[targets], self._priced_for = free, counts
        return self._prices

    def _patch_costs(
        self, fleet: FleetEstimate, team: list[int], others: Mask, search: SearchGrid
    ) -> tuple[Ids, Lengths, Mask]:
        """Return the unseen patches, what each costs each member, and which each is bound for."""
        places = fleet.places[team]
        patches = search.unseen_patches(tuple(places[0].tolist()))
        exploring = fleet.driving & (fleet.targets == NO_TARGET)
        bound_for = np.where(exploring, search.patch_of(fleet.goals), _UNASSIGNED)
        taken = np.isin(patches.ids, bound_for[others & ~fleet.overdue])
        further = _SEARCH_COST + (patches.unseen**-0.5 - 1) + 2 * taken
        ids, centres, further = patches.ids, patches.centres, further * search.r_sense
        if self._mission.map:
            least = np.linalg.norm(places[:, None] - centres, axis=2) + further
            kept = np.isin(ids, bound_for[team])
            kept[least.argsort(axis=1, kind="stable")[:, : max(_NEAREST_PATCHES, len(team))]] = True
            ids, centres, further = ids[kept], centres[kept], further[kept]
        return ids, self._floor.distances(places, centres) + further, bound_for[team, None] == ids

    def _assign(self, lengths: Lengths, holds: Mask, robots: Ids) -> list[int]:
        """Return each member's column. Of two that hold one, a tie favours the higher id."""
        ranks = holds * (robots[:, None] + 1)
        lengths += self._margin * ~(holds & (ranks == ranks.max(axis=0)))
        barred = np.isinf(lengths)
        matrix = costs(self._mission, lengths)
        matrix[barred] = len(robots) * matrix[~barred].max(initial=1.0) + 1
        chosen = [_UNASSIGNED] * len(robots)
        for row, column in zip(*linear_sum_assignment(matrix), strict=True):
            if not barred[row, column]:
                chosen[row] = int(column)
        return chosen


def _large_group_starts_at(fleet: FleetEstimate, now: float) -> float:
    """Return until when over `MAX_TEAM` robots of the group wait, or minus infinity."""
    waiting = np.sort(fleet.since[fleet.group & fleet.movable & (fleet.since > now)])
    return float(waiting[-MAX_TEAM - 1]) if len(waiting) > MAX_TEAM else -math.inf
