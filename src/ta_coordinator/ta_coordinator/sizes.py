"""How large things are in RViz, for both the markers and the view that shows them."""

from __future__ import annotations

import math

from ta_core.model.scenario import Scenario

VIEW_PIXELS = 650  # of the floor's longer side; the status is above it, and the legend beside it


def robot_size(scenario: Scenario) -> float:
    """Return a body's diameter, or for point robots one that leaves room between them."""
    count = max(len(scenario.robots), len(scenario.targets))
    return 2 * scenario.radius or scenario.floor.box.side * min(0.02, 0.25 / math.sqrt(count))
