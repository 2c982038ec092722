"""Whether a scenario leaves its bodies enough room."""

from __future__ import annotations

import math

from ta_core.model.scenario import Scenario
from ta_core.robot.clearance import Clearance, shortest_range


def spacing_problem(scenario: Scenario) -> str | None:
    """Return why bodies of this radius cannot run the scenario safely, if they cannot."""
    if scenario.radius == 0:
        return None
    from scipy.spatial import cKDTree

    body = f"bodies of radius {scenario.radius:g}"
    for kind, points, least in (
        ("robots", scenario.robots, 2 * scenario.radius),
        ("targets", scenario.targets, Clearance.of(scenario.settings).keep),
    ):
        gaps, nearest = cKDTree(points).query(points, k=2)
        first = int(gaps[:, 1].argmin())
        if (gap := gaps[first, 1]) < least * (1 - 1e-9):
            second = next(int(other) for other in nearest[first] if other != first)
            return (
                f"{kind} {first} and {second} overlap: they are {gap:.3g} m apart, "
                f"and {body} need {least:.3g} m"
            )
    if scenario.r_comm < (needed := shortest_range(scenario.settings)):
        return (
            f"r_comm {scenario.r_comm:g} is too short to brake in: {body} at "
            f"{scenario.speed:g} m/s need {math.ceil(needed * 1000) / 1000:g} m; "
            "raise r_comm or lower speed"
        )
    return None
