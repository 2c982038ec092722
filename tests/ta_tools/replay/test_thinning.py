"""A long run's paths, with fewer rows."""

import numpy as np
import pytest

from ta_tools.replay.thinning import rows_to_keep


@pytest.mark.parametrize("count", [1, 2, 3, 4, 1000, 1001])
def test_a_thinned_path_stays_within_the_tolerance_at_every_time(count):
    times = np.arange(count) / 10
    points = np.column_stack([np.minimum(times, 60), np.sin(times / 3)])
    kept = rows_to_keep(times, points, 0.02)
    places = points @ (1, 1j)
    assert np.abs(np.interp(times, times[kept], places[kept]) - places).max() <= 0.02
    assert (kept[0], kept[-1]) == (0, count - 1) and len(kept) <= 2 + count / 7
