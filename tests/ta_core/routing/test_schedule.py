"""What a route costs."""

import math
from itertools import pairwise

import numpy as np
import pytest
from ros_maps import SHUT_ROOMS, TWO_ROOMS

from ta_core import make_scenario
from ta_core.model.fleet import RobotSpec
from ta_core.model.work import Stop
from ta_core.routing.schedule import MAX_POWER, finish_times, leg_times, route_cost

SPEC = RobotSpec(speed=0.5, radius=0)


def test_a_stop_is_done_after_its_dwell_or_on_arrival_if_it_never_ends():
    floor = make_scenario(robots=1, r_comm=1, arena=[0, 0, 9, 9]).floor
    stops = [Stop((3, 4), 7), Stop((3, 4), 7), Stop((3, 5), math.inf)]
    assert finish_times(floor, SPEC, (0, 0), stops) == pytest.approx([17, 24, 26])


@pytest.mark.parametrize("keys", [{}, {"map": TWO_ROOMS}], ids=["open", "walls"])
def test_the_legs_of_any_route_add_up_to_its_finish_time(keys):
    for seed in range(10):
        scenario = make_scenario(robots=3, targets=7, r_comm=1, seed=seed, **keys)
        rng, floor = np.random.default_rng(seed), scenario.floor
        stops = [Stop(place, rng.choice([0, 1.5, 40, math.inf])) for place in scenario.targets]
        legs = leg_times(floor, SPEC, np.array(scenario.robots), stops)
        assert legs[3:, 3:-1] == pytest.approx(legs[3:, 3:-1].T)
        for robot, start in enumerate(scenario.robots):
            order = rng.permutation(7)[: rng.integers(1, 8)]
            times = finish_times(floor, SPEC, start, [stops[index] for index in order])
            along = sum(legs[leg] for leg in pairwise([robot, *(order + 3), -1]))
            assert along == pytest.approx(times[-1])
            assert legs[robot, -1] == 0  # an empty route


def test_nothing_is_done_from_the_first_stop_that_has_no_path():
    floor = make_scenario(map=SHUT_ROOMS, robots=1, r_comm=1).floor
    stops = [Stop((1, 0.5), 0), Stop((3, 1), 0), Stop((0.5, 0.5), 0)]
    assert finish_times(floor, SPEC, (1, 1), stops) == pytest.approx([1, math.inf, math.inf])
    assert leg_times(floor, SPEC, np.array([[1.0, 1.0]]), stops)[0, 2] == math.inf


def test_the_cost_is_the_duration_to_a_power_that_cannot_overflow():
    durations = np.array([0.0, 3.0])
    assert route_cost(durations, 2).tolist() == [0, 9]
    assert route_cost(durations, 1000).tolist() == [0, 3**MAX_POWER]
