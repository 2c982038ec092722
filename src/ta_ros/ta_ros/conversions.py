"""The fleet-wide messages as `ta_core` values."""

from __future__ import annotations

import math
from array import array

import numpy as np
from numpy.typing import NDArray
from ta_interfaces.msg import FleetState, RadioReport, RobotStatus, TargetChange

from ta_core.model.geometry import Points
from ta_core.model.scenario import Change
from ta_core.robot.brain import Intent, Role
from ta_core.world.radio import Delivery
from ta_ros.jobs import serving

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


def is_valid_status(status: RobotStatus, robots: int) -> bool:
    """Return whether `status` has a robot id below `robots` and a known role."""
    return 0 <= status.robot < robots and status.role in _ROLES


def intent(status: RobotStatus) -> Intent:
    goal = (status.goal_x, status.goal_y) if status.has_goal else None
    route = tuple(zip(status.route_x, status.route_y, strict=False))
    return Intent(Role(status.role), goal, status.why, route=route, serves=serving(status.serves))


def change(message: TargetChange) -> Change:
    if message.remove == TargetChange.ADD:
        return Change(message.at, add=(message.x, message.y))
    return Change(message.at, remove=message.remove)


def change_message(change: Change) -> TargetChange:
    x, y = change.add or (0.0, 0.0)
    remove = TargetChange.ADD if change.remove is None else change.remove
    return TargetChange(at=change.at, remove=remove, x=x, y=y)


def deliveries(report: RadioReport) -> list[Delivery]:
    packets = zip(report.sender, report.kind, report.fanout, strict=True)
    receivers = iter(report.receivers)
    return [
        Delivery(report.time, sender, next(receivers), kind)
        for sender, kind, fanout in packets
        for _ in range(fanout)
    ]
