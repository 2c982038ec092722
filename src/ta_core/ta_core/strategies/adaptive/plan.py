"""What the root of a census decides for its group."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ta_core.matching import solve
from ta_core.matching.by_length import pair_up
from ta_core.model.geometry import Point
from ta_core.model.mission import Mission
from ta_core.model.packets import Word
from ta_core.strategies.adaptive.facts import Facts
from ta_core.strategies.adaptive.planner import MAX_TEAM
from ta_core.strategies.adaptive.prices import costs, prices
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.adaptive.timing import timing
from ta_core.strategies.claims import ClaimState, new_claim

_MAX_SHARED_PLAN = 1000  # robots; a larger plan for the whole mission reaches each only in part
_MAX_PRICED_PAIRS = 4_000_000  # pairs of a robot and a target
_NEWS_TIME = 1.5  # of the census's duration: for news of newcomers to reach the root
_HEAD_START = 0.7  # radio ranges that a lone robot drives before a group of e robots starts


class Plan(NamedTuple):
    """A claim for each robot. Their times count from when the robot has it."""

    facts: Facts
    duration: float  # within which all will have arrived; 0 unless it covers the whole mission
    second_plan_in: float = math.inf  # only the root knows

    def is_sent_in_part(self, mission: Mission) -> bool:
        """Return whether a robot gets only the claims of its own subtree."""
        return self.duration > 0 and mission.robot_count > _MAX_SHARED_PLAN


def make_plan(group: Facts, mission: Mission, elapsed: float) -> Plan:
    """Assign a group's robots to the targets that it knows. `elapsed` is the census so far."""
    claims = list({claim.robot: claim for claim in group.claims}.values())
    starts = [(claim.from_x, claim.from_y) for claim in claims]
    sightings = group.sightings
    targets = dict(enumerate(mission.known_targets)) or {r.target: (r.x, r.y) for r in sightings}
    ids, points = list(targets), list(targets.values())
    all_targets = len(targets) == mission.target_count
    whole = all_targets and len(claims) == mission.robot_count

    priced = all_targets and not whole and len(starts) * len(points) <= _MAX_PRICED_PAIRS
    if priced:
        assignment = _priced_assignment(mission, starts, points)
    else:
        assignment = solve(starts, points, mission.power, mission.floor).assignment
    # A wrong guess costs a large group more than a small one, so the small ones move first.
    reach = min(mission.r_comm, mission.floor.box.side / math.sqrt(mission.robot_count))
    start_in = _HEAD_START * math.log(len(claims)) * reach / mission.speed
    second_plan_in = math.inf
    if priced and len(claims) > MAX_TEAM:  # too many to settle the newcomers among themselves
        second_plan_in = start_in / 2 + _NEWS_TIME * elapsed
        start_in = second_plan_in + elapsed
    elif len(claims) == mission.robot_count:
        start_in = 0.0
    longest = 0.0
    for row, (claim, start, index) in enumerate(zip(claims, starts, assignment, strict=True)):
        if index is not None:
            way = start, points[index]
            claim = new_claim(claim.robot, claim, ClaimState.DRIVING, ids[index], way, start_in)
            longest = max(longest, mission.floor.distance(*way))
        claims[row] = claim._replace(since=start_in)

    seen: dict[int, int] = {}
    if not all_targets:
        search = SearchGrid(mission)
        search.mark(word for start in starts for word in search.visible_from(start))
        seen = search.seen
    duration = mission.travel_time(longest) + 2 * elapsed + timing(mission).reaction_time
    facts = Facts(claims, sightings, list(map(Word._make, seen.items())))
    return Plan(facts, whole * duration, second_plan_in)


def _priced_assignment(
    mission: Mission, starts: list[Point], points: list[Point]
) -> Sequence[int | None]:
    """Return each start's target index, with a price on targets that unknown robots may take."""
    known, targets = np.array(starts), np.array(points)
    lengths = mission.floor.distances(known, targets) + prices(mission, known, targets)
    assignment: list[int | None] = [None] * len(starts)
    for row, column in zip(*pair_up(costs(mission, lengths)), strict=True):
        assignment[row] = int(column)
    return assignment
