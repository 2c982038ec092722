"""Planar poses as `geometry_msgs` messages, and back: the one yaw and quaternion conversion."""

from __future__ import annotations

import math

from geometry_msgs import msg

from ta_core.model.geometry import Pose


def to_message(pose: Pose) -> msg.Pose:
    """Return `pose` at height 0, with its heading as a rotation about the z axis."""
    message = msg.Pose()
    position, rotation = message.position, message.orientation
    position.x, position.y = float(pose.x), float(pose.y)
    rotation.z, rotation.w = math.sin(pose.heading / 2), math.cos(pose.heading / 2)
    return message


def from_message(message: msg.Pose) -> Pose:
    """Return the pose projected onto the floor, with its yaw from -pi to pi.

    The quaternion need not be normalised. One that is zero or not finite gives a NaN heading.
    """
    position, q = message.position, message.orientation
    if not 0 < math.hypot(q.x, q.y, q.z, q.w) < math.inf:
        return Pose(position.x, position.y, math.nan)
    # These are half of yaw + roll and half of yaw - roll, at any pitch.
    yaw = math.atan2(q.z + q.x, q.w - q.y) + math.atan2(q.z - q.x, q.w + q.y)
    return Pose(position.x, position.y, math.remainder(yaw, math.tau))
