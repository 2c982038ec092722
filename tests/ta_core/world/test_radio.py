import numpy as np
import pytest

from ta_core import EVERYONE, make_scenario
from ta_core.model.packets import BY_RANGE
from ta_core.world.faults import Faults, Partition
from ta_core.world.radio import Radio, Traffic

LINE = [(0, 0), (0.3, 0.4), (0.5000001, 0), (0, 0)]


def heard(radio, sender=0, receiver=EVERYONE, level=BY_RANGE, tick=0):
    return [
        robot for _, robots in radio.transmit(tick, sender, receiver, level, 10) for robot in robots
    ]


def test_the_range_is_inclusive_and_nobody_hears_itself():
    radio = Radio(make_scenario(robots=LINE, r_comm=0.5))
    assert radio.transmit(7, 0, EVERYONE, BY_RANGE, 10) == [(8, [1, 3])]
    assert [heard(radio, receiver=robot) for robot in range(4)] == [[], [1], [], [3]]
    assert radio.traffic == Traffic(messages=4, bytes=40, packets_sent=5, bytes_sent=50)


def test_the_dead_neither_send_nor_hear():
    radio = Radio(make_scenario(robots=LINE, r_comm=0.5))
    radio.locate(np.array(LINE), np.array([True, False, True, True]))
    assert (heard(radio), heard(radio, receiver=1), heard(radio, sender=1)) == ([3], [], [])


def test_the_index_of_a_large_fleet_follows_its_motion():
    scenario = make_scenario(robots=2500, r_comm=0.5)
    radio, positions, rng = Radio(scenario), np.array(scenario.robots), np.random.default_rng(0)
    velocities = rng.uniform(-0.02, 0.02, positions.shape)
    for _ in range(30):
        positions = positions + velocities
        radio.locate(positions, np.ones(2500, dtype=bool))
        for sender in rng.integers(2500, size=20).tolist():
            near = np.flatnonzero(np.hypot(*(positions - positions[sender]).T) <= 0.5)
            assert heard(radio, sender) == [robot for robot in near if robot != sender]


@pytest.mark.parametrize(("strategy", "expected"), [("regions", [1, 2]), ("hierarchical", [])])
def test_only_regions_may_talk_by_region(strategy, expected):
    robots = [(1, 1), (4, 4), (5, 1)]
    keys = {"arena": [0, 0, 10, 10], "robots": robots, "r_comm": 1, "cells": 2}
    radio = Radio(make_scenario(strategy=strategy, **keys))
    assert heard(radio, level=0) == expected
    assert heard(radio, level=1) == heard(radio, receiver=1, level=1) == expected[:1]


def test_loss_delay_and_duplicates_have_the_stated_sizes():
    scenario = make_scenario(robots=LINE, r_comm=0.5, loss=0.3, delay=0.35, tick=0.1)
    radio = Radio(scenario, Faults(duplicates=0.5))
    sent = [radio.transmit(0, 0, 1, BY_RANGE, 1) for _ in range(4000)]
    assert np.mean([not arrivals for arrivals in sent]) == pytest.approx(0.3, abs=0.03)
    assert radio.traffic.messages / 4000 == pytest.approx(0.7 * 1.5, abs=0.05)
    assert {tick for arrivals in sent for tick, _ in arrivals} == {1, 2, 3, 4}


def test_what_is_lost_depends_on_the_seed_and_not_on_other_senders():
    def pattern(seed, chatter):
        radio = Radio(make_scenario(robots=LINE, r_comm=0.5, loss=0.5, seed=seed))
        return [[heard(radio, 2) for _ in range(chatter)] and heard(radio) for _ in range(50)]

    assert pattern(1, 1) == pattern(1, 3) != pattern(2, 1)


def test_a_partition_cuts_for_its_time_only():
    faults = Faults(partitions=(Partition(1, 2, frozenset({1})),))
    radio = Radio(make_scenario(robots=LINE, r_comm=0.5, tick=0.5), faults)
    assert [heard(radio, tick=tick) for tick in (1, 2, 3, 4)] == [[1, 3], [3], [3], [1, 3]]
