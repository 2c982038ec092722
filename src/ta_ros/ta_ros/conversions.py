"""The fleet-wide messages as `ta_core` values."""

from __future__ import annotations

import math
from array import array
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from ta_interfaces.msg import FleetState, RadioReport, RobotStatus, TargetChange

from ta_core.model.geometry import Points
from ta_core.robot.brain import Intent, Role
from ta_core.world.edits import Action, Edit
from ta_core.world.radio import Delivery
from ta_ros import jobs

_ROLES = {role.value for role in Role}


def floats(values: NDArray[np.float64]) -> array[float]:
    """Return `values` as an array that a `float64[]` field accepts without a Python loop."""
    return array("d", values.tobytes())


def positions(state: FleetState) -> Points:
    return np.column_stack([np.asarray(state.x), np.asarray(state.y)])


def alive(state: FleetState) -> NDArray[np.bool_]:
    return np.array(state.alive, dtype=bool)


def found_at(state: FleetState) -> dict[int, float]:
    return {target: t for target, t in enumerate(state.found_at) if not math.isnan(t)}


def found_array(found_at: Mapping[int, float], targets: int) -> array[float]:
    """Undo `found_at`."""
    times = np.full(targets, math.nan)
    times[list(found_at)] = list(found_at.values())
    return floats(times)


def is_valid_status(status: RobotStatus, robots: int) -> bool:
    """Return whether `status` has a robot id below `robots` and a known role."""
    return 0 <= status.robot < robots and status.role in _ROLES


def intent(status: RobotStatus) -> Intent:
    goal = (status.goal_x, status.goal_y) if status.has_goal else None
    route = tuple(zip(status.route_x, status.route_y, strict=False))
    serves = jobs.serving(status.serves)
    return Intent(Role(status.role), goal, status.why, route=route, serves=serves)


def edit(message: TargetChange) -> Edit:
    for added in message.job:
        return Edit(Action.ADD, added.id, jobs.job(added))
    return Edit(Action(message.action), message.remove, priority=message.priority)


def edit_message(each: Edit) -> TargetChange:
    x, y = each.job.stops[0].place if each.job else (0.0, 0.0)
    return TargetChange(
        action=each.action.value,
        remove=TargetChange.ADD if each.job else each.subject,
        x=float(x),
        y=float(y),
        job=[jobs.job_message(each.job, each.subject, 0)] if each.job else [],
        priority=float(each.priority),
    )


def deliveries(report: RadioReport) -> list[Delivery]:
    packets = zip(report.sender, report.kind, report.fanout, strict=True)
    receivers = iter(report.receivers)
    return [
        Delivery(report.time, sender, next(receivers), kind)
        for sender, kind, fanout in packets
        for _ in range(fanout)
    ]
