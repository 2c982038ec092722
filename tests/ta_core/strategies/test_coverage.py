import itertools
import math

import numpy as np

from ta_core.model.geometry import Box, Grid
from ta_core.model.packets import Word
from ta_core.strategies.coverage import CoverageGrid

GRID = Grid(Box(-3, 2, 32, 6), 70, 8)  # a row takes three words


def test_the_cells_that_are_marked_lie_wholly_in_range_and_the_rest_stay_unseen():
    cells = [GRID.bounds(cell) for cell in itertools.product(range(70), range(8))]
    for position in np.random.default_rng(0).uniform((-3, 2), (32, 6), (30, 2)).tolist():
        coverage = CoverageGrid(GRID, r_sense=2)
        coverage.mark(coverage.visible_from(position))
        far = {c.centre for c in cells if math.dist(c.centre, position) + c.diagonal / 2 > 2}
        assert set(map(tuple, coverage.unseen_centres().tolist())) == far
        assert {cell.centre for cell in cells if not coverage.is_seen(cell.centre)} == far


def test_marking_returns_only_new_cells_of_this_grid():
    coverage = CoverageGrid(GRID, r_sense=2)
    assert coverage.mark([Word(0, 0b011), Word(-1, 1), Word(24, 1)]) == [Word(0, 0b011)]
    assert coverage.mark([Word(0, 0b110), Word(0, 0b001)]) == [Word(0, 0b100)]
