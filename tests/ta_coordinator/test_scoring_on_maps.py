"""How the base station judges reported poses against the walls."""

from dataclasses import replace

import numpy as np
from ros_maps import SHUT_ROOMS, TWO_ROOMS

from ta_coordinator.tracking import Scorer
from ta_core.io import make_scenario

KEYS = {"r_comm": 2, "radius": 0.15, "strategy": "adaptive", "time_limit": 100}
CROSSING = make_scenario(map=TWO_ROOMS, robots=[(1.5, 0.4)], targets=[(2.7, 0.4)], **KEYS)
BY_THE_DOOR = [(1.5, 1.4), (2.7, 1.4), (2.7, 0.4)]


def verdict_after(scorer, places):
    """Move one robot through `places`, a second each, and let it stand at the last."""
    for t, place in enumerate([*places, *places[-1:] * 3], start=1):
        scorer.check_contact(t, 0, place)
        if verdict := scorer.observe(t, np.array([place]), np.ones(1, dtype=bool)):
            return verdict
    return None


def surveyed():
    return Scorer(CROSSING, surveyed=True, merge_distance=0.2)


def test_the_way_by_the_door_is_complete():
    assert verdict_after(surveyed(), BY_THE_DOOR).complete


def test_two_poses_with_a_wall_between_them_are_not():
    verdict = verdict_after(surveyed(), [(2.7, 0.4)])
    assert verdict == (False, "robot 0 touched a wall before (2.70, 0.40), at 1.0 s")


def test_a_touch_counts_even_if_the_filter_leaves_it_out_of_the_path():
    scorer = surveyed()
    scorer.check_contact(0.5, 0, (1.86, 0.4))
    verdict = verdict_after(scorer, BY_THE_DOOR)
    assert verdict == (
        False,
        "robot 0 touched a wall at (1.86, 0.40), at 0.5 s; no robot on target 0",
    )


def test_without_a_survey_only_a_found_target_can_be_walled_off():
    guessed = replace(CROSSING, map=SHUT_ROOMS)
    scorer = Scorer(guessed, surveyed=False, merge_distance=0.2)
    assert verdict_after(scorer, [(1.5, 1.4)]) is None
    scorer.found(5, (3.0, 1.0))
    verdict = scorer.observe(6, np.array([(1.5, 1.4)]), np.ones(1, dtype=bool))
    assert not verdict.complete
    assert verdict.reason.startswith("target 0 walled off")
