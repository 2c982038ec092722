"""The search for jobs of which nothing is known."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from ta_core import InputError, TargetAt, make_scenario
from ta_core.model.messages import Update
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.search_grid import cells_to_search, search_grid
from ta_core.strategies.shared.table import JobTable


def mission(**keys):
    usual = {"robots": 1, "arena": [0, 0, 10, 10], "r_comm": 2, "r_sense": 1}
    return make_scenario(**usual | keys, strategy="adaptive").mission()


def begin(position=(5.0, 5.0)):
    table = JobTable(mission())
    search = FloorSearch(mission(), table)
    search.update(position, repeat=False)
    return table, search


def ground(table, search):
    return Update(0, 1, 0, 1, **table.take_rows(True), **search.take_words(True))


@pytest.mark.parametrize("arena", [[0, 0, 10, 10], [-3, 2, 40, 2.1]])
def test_ground_counts_as_seen_only_within_r_sense(arena):
    rng, fleet = np.random.default_rng(0), mission(arena=arena)
    cells = cells_to_search(fleet)
    for position in rng.uniform(arena[:2], arena[2:], (20, 2)):
        spots = search_grid(fleet).in_view(position, np.zeros(cells.rows * cells.columns, bool))
        points = np.clip(position + rng.uniform(-1.3, 1.3, (200, 2)), arena[:2], arena[2:])
        seen = np.isin(cells.cells(points) @ (1, cells.columns), spots)
        distances = cdist([position], points)[0]
        assert distances[seen].max() <= 1
        assert distances[~seen].min() > 0.6


def test_a_sensor_too_short_to_search_with_is_refused():
    with pytest.raises(InputError, match=r"r_sense 0\.001 is too short"):
        mission(r_sense=0.001)


def test_a_search_ends_when_the_job_is_found_and_begins_again_for_a_new_one():
    table, search = begin()
    states = [search.is_on]
    for found, count in ([TargetAt(0, 5.0, 5.5)], 1), ([], 2):
        table.sense(found, [], count)
        search.update((5.0, 5.0), repeat=False)
        states.append(search.is_on)
    assert states == [True, False, True]


@pytest.mark.parametrize("repeat", [False, True])
def test_when_all_the_ground_is_seen_only_a_robot_that_may_overlook_jobs_begins_again(repeat):
    table, search = begin()
    words = np.arange(100, dtype=np.int32)
    search.merge(ground(table, search)._replace(words=words, bits=np.full(100, 2**32 - 1, "u4")))
    search.update((5.0, 5.0), repeat)
    assert search.is_on == repeat


def test_robots_that_share_their_ground_agree_unless_it_was_seen_before_a_job_appeared():
    (my_table, mine), (your_table, yours) = begin((2.0, 2.0)), begin((8.0, 8.0))
    assert mine.digest(0) != yours.digest(0)
    mine.merge(ground(your_table, yours))
    yours.merge(ground(my_table, mine))
    assert mine.digest(0) == yours.digest(0)
    later = FloorSearch(mission(), table := JobTable(mission()))
    table.sense([], [], 2)
    later.update((5.0, 5.0), repeat=False)
    before = later.digest(0)
    later.merge(ground(my_table, mine))
    assert later.digest(0) == before
