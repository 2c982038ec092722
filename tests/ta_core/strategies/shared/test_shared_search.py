"""What a robot's search passes on to others."""

from ta_core.io import make_scenario
from ta_core.strategies.shared.search import FloorSearch
from ta_core.strategies.shared.table import JobTable


def test_a_place_that_a_robot_cannot_get_near_is_given_up_by_that_robot_alone():
    keys = {"arena": [0, 0, 10, 10], "robots": 2, "r_comm": 3, "r_sense": 1}
    mission = make_scenario(strategy="adaptive", **keys).mission()
    search = FloorSearch(mission, JobTable(mission))
    search.update((1.0, 1.0), repeat=False)
    search.take_words(whole=False)
    far = tuple(search.patches().goals[-1].tolist())
    assert not search.is_seen(far)

    search.look((1.0, 1.0), goal=far)

    assert search.is_seen(far)
    assert len(search.take_words(whole=False)["words"]) == 0
