"""Whether a scenario leaves its bodies enough room."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ta_core.model.floor.paths import MappedFloor
from ta_core.model.floor.plan import FloorPlan
from ta_core.model.geometry import Point, Points
from ta_core.model.result import with_name
from ta_core.model.scenario import Scenario
from ta_core.robot.clearance import Clearance, shortest_range


def wall_problem(
    kind: str,
    points: Points,
    plan: FloorPlan,
    radius: float,
    size: str = "",
    first: int = 0,
    names: Sequence[str] = (),
) -> str | None:
    """Return which of `points` first puts a body of `radius` in a wall. Ids run from `first`."""
    room = MappedFloor(plan, radius).has_room(points)
    if room.all():
        return None
    index = int(room.argmin())
    x, y = points[index].tolist()
    if not plan.box.contains((x, y)):
        cause = f"is outside the map, {list(plan.box)}"
    elif not plan.solid.is_free_at(complex(x, y)):
        cause = "is inside a wall, or on unknown floor"
    elif not plan.is_free_at(complex(x, y)):
        cause = "is in a keepout zone"
    else:
        clear_of_walls = MappedFloor(plan.solid, radius).has_room(points[index : index + 1])[0]
        what, size = "a keepout zone" if clear_of_walls else "a wall", size or f"{radius:g}"
        cause = f"is too near {what} for a body of radius {size}" if radius else f"is on {what}"
    nearest = MappedFloor(plan, 1.1 * radius + plan.resolution / 100).nearest_free((x, y))
    advice = "the map has no room for one"
    if nearest:
        digits = 4 - math.floor(math.log10(plan.resolution))
        advice = f"the nearest free point is {[round(value, digits) for value in nearest]}"
    more = f"; so are {count} more" if (count := int((~room).sum()) - 1) else ""
    return f"{kind} {with_name(first + index, names)} at {[x, y]} {cause}{more}; {advice}"


def margin_problem(
    kind: str, points: Sequence[Point], scenario: Scenario, first: int = 0
) -> str | None:
    """Return which of `points` first leaves a physical robot less than `wall_margin`, if any."""
    if scenario.map is None:
        return None
    radius, margin = scenario.radius, scenario.wall_margin
    size = f"{radius:g} with a margin of {margin:.3g} m for pose_noise {scenario.pose_noise:g}"
    kept = radius + margin - 0.001  # less the rounding
    places, names = np.round(points, 3).reshape(-1, 2), scenario.target_names * (kind == "target")
    return wall_problem(kind, places, scenario.map, kept, size, first, names)


def new_target_problem(
    scenario: Scenario, point: Point, target: int, others: Mapping[int, Point]
) -> str | None:
    """Return why no target can be added at `point`, if none can. `others` are to stay."""
    place = f"target {target} at {list(point)}"
    if not scenario.arena.contains(point):
        return f"{place} is outside the arena {list(scenario.arena)}"
    if plan := scenario.map:
        if problem := wall_problem(
            "target", np.array([point]), plan, scenario.radius, first=target
        ):
            return problem
        if not scenario.floor.joined(point, np.array(scenario.robots)).any():
            return f"{place} is walled off: no robot has a path there"
    least = Clearance.of(scenario.settings).keep if scenario.task == "occupy" else 0.0
    for other, at in others.items():
        if (gap := math.dist(point, at)) < least:
            need = f"bodies of radius {scenario.radius:g} need {least:.3g} m"
            return f"{place} is {gap:.3g} m from {scenario.name_targets(other)}, and {need}"
    return None


def clutter_problem(scenario: Scenario) -> str | None:
    """Return which robot first starts in the clutter, if one does."""
    for robot, start in enumerate(scenario.robots if scenario.clutter else ()):
        for index, (x, y, radius) in enumerate(scenario.clutter):
            if math.dist(start, (x, y)) <= radius + scenario.radius:
                return f"robot {robot} at {list(start)} touches cylinder {index} of the clutter"
    return None


def spacing_problem(scenario: Scenario, starts: Mapping[int, Point] | None = None) -> str | None:
    """Return why bodies of this radius cannot run the scenario safely, if they cannot.

    `starts` replace the scenario's own.
    """
    if scenario.radius == 0:
        return None
    from scipy.spatial import cKDTree

    body = f"bodies of radius {scenario.radius:g}"
    occupied = scenario.kept_targets if scenario.task == "occupy" else {}
    for kind, places, least in (
        ("robots", starts or dict(enumerate(scenario.robots)), 2 * scenario.radius),
        ("targets", occupied, Clearance.of(scenario.settings).keep),
    ):
        if len(places) < 2:
            continue
        ids, points = list(places), list(places.values())
        gaps, nearest = cKDTree(points).query(points, k=2)
        first = int(gaps[:, 1].argmin())
        second = next(int(other) for other in nearest[first] if other != first)
        gap = gaps[first, 1]
        if kind == "robots" and scenario.fleet:
            radii = [scenario.spec(robot).radius for robot in ids]
            pairs = [(first, second), *sorted(cKDTree(points).query_pairs(least))]
            for first, second in pairs:
                gap, least = math.dist(points[first], points[second]), radii[first] + radii[second]
                body = f"bodies of radii {radii[first]:g} and {radii[second]:g}"
                if gap < least * (1 - 1e-9):
                    break
        if gap < least * (1 - 1e-9):
            names = scenario.target_names * (kind == "targets")
            pair = " and ".join(with_name(ids[index], names) for index in (first, second))
            return (
                f"{kind} {pair} overlap: they are {gap:.3g} m apart, and {body} need {least:.3g} m"
            )
    if scenario.r_comm < (needed := shortest_range(scenario.settings)):
        return (
            f"r_comm {scenario.r_comm:g} is too short to brake in: {body} at "
            f"{scenario.speed:g} m/s need {math.ceil(needed * 1000) / 1000:g} m; "
            "raise r_comm or lower speed"
        )
    return None
