"""What each strategy promises under which faults. docs/faults.md has the same as a table."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ta_core.model.geometry import Points
from ta_tools.fuzz.cases import Case

_BAD_RADIO = {"loss", "delay", "duplicates"}
_SILENCE = {"crashes", "partitions", "late_starts", "restarts"}
_ALSO_SURVIVES = {
    "adaptive": _SILENCE | {"clock_offsets"},
    "greedy": {"clock_offsets", "late_starts"},
    "cbba": _SILENCE | {"clock_offsets"},
    "cbaa": {"clock_offsets", "late_starts"},
}


def beyond_design(case: Case) -> set[str]:
    """Return the case's faults that its strategy does not promise to survive."""
    if case.scenario.task == "visit":  # what a silent robot leaves is still there for the others
        return set()
    return case.troubles - _BAD_RADIO - _ALSO_SURVIVES.get(case.scenario.strategy, set())


def keeps_apart(case: Case) -> bool:
    """A body avoids only those that it can hear."""
    return case.scenario.radius > 0 and not case.troubles & _SILENCE


def shares_no_target(case: Case) -> bool:
    return beyond_design(case) <= {"crashes"}


def completes(case: Case, dead: Points) -> bool:
    """Return whether the mission had to complete, given where the `dead` robots lie."""
    scenario = case.scenario
    if beyond_design(case) or len(dead) == len(scenario.robots):
        return False
    if len(dead):
        to_target = cdist(dead, scenario.all_targets).min()
        spares = scenario.task == "occupy" and len(scenario.robots) > len(scenario.kept_targets)
        if to_target <= scenario.tolerance and spares:
            return False  # there may be no neighbour to notice, or no way to tell a spare
        if scenario.radius and to_target <= 6 * scenario.radius:
            return False  # the dead robot may block a target
        if scenario.radius and scenario.map:
            return False  # or a door
    if scenario.strategy == "centralized":  # Theorem 4
        groups, _ = connected_components(cdist(scenario.robots, scenario.robots) <= scenario.r_comm)
        near = cdist(scenario.targets, scenario.robots) <= scenario.r_sense
        robots, in_sight = np.array(scenario.robots), scenario.floor.in_sight
        seen = (
            in_sight(t, robots[row]).any() for t, row in zip(scenario.targets, near, strict=True)
        )
        return bool(groups == 1 and (math.isinf(scenario.r_sense) or all(seen)))
    return True
