"""Takes a body to its goal without touching another. docs/motion.md explains the method.

Points and vectors in this package are complex numbers, x + iy.
"""

from ta_core.robot.avoidance.pilot import Pilot

__all__ = ["Pilot"]
