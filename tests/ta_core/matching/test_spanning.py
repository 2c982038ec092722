"""The lower bound on routes through many stops."""

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from ta_core.matching.spanning import spanning_bound
from ta_core.model.floor.paths import Floor
from ta_core.model.geometry import Box

FLOOR = Floor(Box(0, 0, 1, 1))


@pytest.mark.parametrize("flatten", [1, 0])
def test_the_bound_is_the_spanning_forest_less_the_tolerance(flatten):
    points = np.random.default_rng(1).random((60, 2)) * (1, flatten)
    lengths = cdist(points, points)
    lengths[:3, :3] = 1e-300  # the starts are joined for nothing
    lengths[3:, 3:] = np.maximum(lengths[3:, 3:] - 0.002, 1e-300)
    lengths[:3, 3:] = lengths[3:, :3].T[:] = np.maximum(lengths[:3, 3:] - 0.001, 1e-300)
    forest = minimum_spanning_tree(lengths + 1).sum() - 59
    stops = np.vstack([points[3:], points[-5:]])  # some twice
    assert spanning_bound(points[:3], stops, 0.001, FLOOR) == pytest.approx(forest)
