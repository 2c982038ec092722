"""The `adaptive` strategy. Its theory of operation is at the top of `robot.py`."""

from ta_core.strategies.adaptive.robot import Adaptive

__all__ = ["Adaptive"]
