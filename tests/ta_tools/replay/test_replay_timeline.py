import math
from dataclasses import replace

import numpy as np
import pytest

from ta_core.io import make_scenario
from ta_sim.fast import simulate
from ta_tools.replay.timeline import Timeline


@pytest.mark.parametrize(
    ("t", "states"),
    [
        (0, ["unseen", "unseen", "free", "unseen"]),
        (2, ["unseen", "unseen", "occupied", "unseen"]),
        (5.99, ["free", "free", "occupied", "unseen"]),
        (6, ["occupied", "occupied", "occupied", "unseen"]),
        (7, ["occupied", "occupied", "free", "unseen"]),
    ],
)
def test_targets_are_found_then_occupied_and_a_crash_frees_one(story, t, states):
    assert Timeline(story).target_states(t) == states


def test_a_robot_that_only_says_it_arrived_occupies_nothing(story):
    lie = story.events[-1]._replace(t=3.0, robot=3, goal=(4, 5))
    timeline = Timeline(replace(story, events=[*story.events, lie]))
    assert timeline.histories[3].change(3).role == "arrived"
    assert timeline.target_states(5)[0] == "free"


def test_a_robot_that_leaves_a_target_frees_it(story):
    targets = ((1.0, 1.0), *story.scenario.targets)  # the first is where robot 0 waits
    timeline = Timeline(replace(story, scenario=replace(story.scenario, targets=targets)))
    assert (0, 0, 1) in timeline.stays


def test_a_story_starts_at_zero_and_ends_with_the_crash(story):
    first, _, third, _ = Timeline(story).histories
    assert [(c.t, c.role) for c in first.changes] == [
        (0, "waiting"),
        (1, "driving"),
        (6, "arrived"),
    ]
    assert [(c.t, c.role) for c in third.changes] == [
        (0, "driving"),
        (2, "arrived"),
        (7, "crashed"),
    ]
    assert first.trail(3.5).tolist() == [[1, 1], [1, 1], [2.5, 3]]
    assert first.rests() == [((1, 1), 0, 1), ((4, 5), 6, math.inf)]


def test_a_path_is_split_by_the_role_in_which_it_was_driven(story):
    stretches = [story.stretches for story in Timeline(story).histories]
    assert stretches[0] == [("driving", 1, 2)]
    assert stretches[1] == [("courier", 0, 1), ("driving", 1, 2)]
    assert stretches[3] == []


def test_the_pace_hurries_through_waits(story):
    times = Timeline(story).pace(101)
    assert (times[0], times[-1]) == (0, 8)
    assert (np.diff(times) > 0).all()
    assert (times > 6).sum() < 5  # nobody drives in the last quarter


@pytest.mark.parametrize(
    "keys",
    [
        {"robots": 20, "r_sense": 2},
        {"robots": 12, "targets": 7},
        {"robots": 7, "targets": 12},
        {"robots": 20, "time_limit": 9},
        {"robots": [[0, 0], [1, 0], [3, 3]], "targets": [[2, 2]] * 3},
    ],
)
def test_the_last_moment_agrees_with_the_result(keys):
    run = simulate(make_scenario(r_comm=2, **keys))
    timeline = Timeline(run)
    states = timeline.target_states(timeline.duration)
    assert [k for k, state in enumerate(states) if state != "occupied"] == [*run.result.unserved]
    assert timeline.driven(np.array(timeline.duration)) == pytest.approx(run.result.distance)
