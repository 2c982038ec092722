"""The payloads with which bodies keep apart, and swap goals.

Each has a message of the same name and fields in `ta_interfaces`.
"""

from __future__ import annotations

from typing import NamedTuple

from ta_core.model.field_types import Int32, RobotId, UInt32
from ta_core.model.packets import TargetAt


class LostRobot(NamedTuple):
    """Where a robot is that has died or is stuck, or something else that closes a lane."""

    x: float
    y: float
    age: float  # seconds since some robot last had it before it
    robot: Int32  # -1 if the sender does not know that at first hand


class Waypoint(NamedTuple):
    """A point of a path."""

    x: float
    y: float


class QueuePlace(NamedTuple):
    """The stop that a robot is near to, and its turn there: the lowest first, and 0 at work."""

    x: float
    y: float
    turn: UInt32


class Beacon(NamedTuple):
    """Where the sender's body is, the end of the lane that it needs, and its top speed for now."""

    x: float
    y: float
    aim_x: float
    aim_y: float
    pace: float
    sequence: UInt32
    stance: Int32  # -2 stuck, -1 idle, 0 resting, 1 parked on its target, 2 held up, 3 moving
    ticket: UInt32  # its right of way, the lowest first; 0 for none
    holder: RobotId  # who drew that ticket
    depth: float  # how far the sender is from the holder, along the paths that they claim
    claim: tuple[Waypoint, ...]  # the path that it needs kept clear, from where it is
    stop: tuple[QueuePlace, ...]  # at most one
    lost: tuple[LostRobot, ...]


class SwapOffer(NamedTuple):
    """The sender, at (x, y), cannot pass the receiver, and offers to swap goals."""

    x: float
    y: float
    time: float  # goes with the goal; the strategy gives it its meaning
    sequence: UInt32
    goal: tuple[TargetAt, ...]  # one row; `NO_TARGET` for a place to look from


class SwapAnswer(NamedTuple):
    """The answer to the offer with this `sequence`."""

    time: float  # goes with the goal
    sequence: UInt32
    accepted: bool
    goal: tuple[TargetAt, ...]  # what the sender hands over, if it had a goal
