"""A floor plan as the message that RViz and Nav2 take."""

from __future__ import annotations

from array import array

import numpy as np
from nav_msgs.msg import OccupancyGrid

from ta_core.model.floor.plan import FREE, FloorPlan
from ta_core.model.geometry import Box, Pose
from ta_ros import poses
from ta_ros.topics import FRAME


def blank_grid(arena: Box) -> OccupancyGrid:
    """Return one free cell, too small to see. RViz shows an earlier map until it gets another."""
    return occupancy_grid(FloorPlan(np.full((1, 1), FREE, np.int8), arena.side * 1e-5, arena[:2]))


def occupancy_grid(plan: FloorPlan) -> OccupancyGrid:
    """Return `plan` in the frame `map`. The stamp is zero, which RViz takes as "now"."""
    grid = OccupancyGrid(data=array("b", plan.cells.tobytes()))
    grid.header.frame_id = FRAME
    grid.info.height, grid.info.width = plan.cells.shape
    grid.info.resolution = plan.resolution
    grid.info.origin = poses.to_message(Pose(*plan.origin))
    return grid
