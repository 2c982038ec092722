"""Turns rclpy's failure to set up DDS-Security into one line."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ta_core.model.errors import InputError


def is_requested() -> bool:
    return os.environ.get("ROS_SECURITY_ENABLE") == "true"


def has_keystore() -> bool:
    return is_requested() and bool(os.environ.get("ROS_SECURITY_KEYSTORE"))


@contextmanager
def explained() -> Iterator[None]:
    """Wrap the start of rclpy and the making of nodes."""
    try:
        yield
    except RuntimeError as error:  # rclpy's own errors are of this class
        if not is_requested():
            raise
        cause = str(error).splitlines()[0].partition(", at ")[0]
        raise InputError(
            f"ROS_SECURITY_ENABLE is true, and no node could be made ({cause}); check "
            "ROS_SECURITY_KEYSTORE, and that this ROS 2 was built with DDS-Security"
        ) from None
