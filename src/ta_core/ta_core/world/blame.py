"""Names the robots that are at fault when targets are left unserved."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.spatial import cKDTree

from ta_core.model.geometry import Mask, Point, Points, inclusive
from ta_core.model.scenario import Scenario
from ta_core.robot.brain import Intent, Role
from ta_core.world.intents import UNDER_WAY

_MOST = 3  # robots that are named for one kind of fault


def dead_on_targets(
    scenario: Scenario, unserved: Mapping[int, Point], positions: Points, dead: Mask
) -> Iterator[str]:
    """Yield, in words, which dead robots lie on unserved targets."""
    if scenario.task == "visit" and not scenario.radius:  # a point is in nobody's way
        return
    ids, tree = list(unserved), cKDTree(list(unserved.values()))
    reach = inclusive(max(2 * scenario.radius, scenario.tolerance))
    near = {robot: tree.query_ball_point(positions[robot], reach) for robot in np.flatnonzero(dead)}
    for robot in [robot for robot, found in near.items() if found][:_MOST]:
        covered = scenario.name_targets(*sorted(ids[index] for index in near[robot]))
        yield f"robot {robot} lies dead on {covered}"


def robots_at_fault(
    unserved: Mapping[int, Point],
    positions: Points,
    intents: Mapping[int, Intent],
    standing_since: Mapping[int, float],
) -> Iterator[str]:
    """Yield what the robots that best explain the unserved targets say.

    `intents` are those of the live robots that serve no target. `standing_since` has the robots
    that are at rest. A robot that says that it is under way, and stands, is the first suspect.
    """
    places = list(unserved.values())
    tree = cKDTree(places)
    wanted = set(places)

    def suspicion(robot: int) -> tuple[int, float, float]:
        role, goal, _ = intents[robot]
        frozen = role in UNDER_WAY and robot in standing_since
        signs = frozen and goal in wanted, frozen, goal in wanted, role is not Role.SPARE, True
        since = standing_since[robot] if frozen else math.inf
        return signs.index(True), since, float(tree.query(positions[robot])[0])

    ranked = sorted((*suspicion(robot), robot) for robot in intents)
    for place, (rank, since, _, robot) in enumerate(ranked[:_MOST]):
        if place == 0 or (rank == ranked[0][0] and math.isfinite(since)):
            still = f", but has not moved since {since:.1f} s" if math.isfinite(since) else ""
            yield f"robot {robot} says that it {intents[robot].why}{still}"
