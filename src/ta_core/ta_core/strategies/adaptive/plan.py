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
from ta_core.strategies.adaptive.local_knowledge import is_local
from ta_core.strategies.adaptive.planner import MAX_TEAM
from ta_core.strategies.adaptive.prices import costs, prices, unheard_places
from ta_core.strategies.adaptive.search import SearchGrid
from ta_core.strategies.adaptive.taken_targets import planned_words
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
        return is_local(mission) or (self.duration > 0 and mission.robot_count > _MAX_SHARED_PLAN)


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
    priced &= not is_local(mission)
    if priced:
        assignment = _priced_assignment(mission, starts, points)
    else:
        everyone = starts + (_likely_others(mission, starts) if all_targets else [])
        assignment = solve(everyone, points, mission.power, mission.floor).assignment[: len(starts)]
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

    words: dict[int, int] = {}
    if not all_targets:
        search = SearchGrid(mission)
        search.mark(word for start in starts for word in search.visible_from(start))
        words = search.seen
    elif is_local(mission) and not whole and len(claims) > MAX_TEAM:
        words = planned_words(mission, (index for index in assignment if index is not None))
    duration = mission.travel_time(longest) + 2 * elapsed + timing(mission).reaction_time
    facts = Facts(claims, sightings, list(map(Word._make, words.items())))
    return Plan(facts, whole * duration, second_plan_in)


def _likely_others(mission: Mission, starts: list[Point]) -> list[Point]:
    """Return places for the robots that a group of over half the fleet has not heard of.

    It leaves targets for them, as prices would make it do, but with no matrix of all pairs.
    """
    unknown = mission.robot_count - len(starts)
    if not 0 < unknown < len(starts) or mission.robot_count > mission.target_count:
        return []
    places = unheard_places(mission, np.array(starts), 4 * mission.robot_count)
    chosen = np.random.default_rng(0).permutation(places)[:unknown]
    return [(x, y) for x, y in chosen.tolist()]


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
