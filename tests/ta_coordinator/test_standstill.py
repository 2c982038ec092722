"""A fleet that can get no further is ended soon, and one that can is not."""

import math

import numpy as np
import pytest

from ta_coordinator.standstill import PATIENCE, Standstill
from ta_core import Intent, Role, make_scenario

SCENARIO = make_scenario(robots=[(1, 1), (3, 1)], targets=[(1, 1), (3, 2)], r_comm=3, radius=0.1)
ARRIVED = Intent(Role.ARRIVED, (1, 1), "")
DRIVING = Intent(Role.DRIVING, (3, 2), "")


def end(second, troubles, speed=0.0, first=ARRIVED):
    standstill = Standstill(SCENARIO)
    for t in range(200):
        positions = np.array([(1, 1), (3, 1 + speed * t)], dtype=float)
        if cause := standstill.cause(t, positions, {0: first, 1: second}, troubles):
            return t, cause
    return math.inf, ""


def test_a_robot_that_wrongly_believes_that_it_has_arrived_is_named():
    cause = "robot 1 says that it has arrived, but is 1.00 m off"
    assert end(Intent(Role.ARRIVED, (3, 2), ""), {}) == (PATIENCE, cause)


def test_a_spare_is_given_time_to_take_over():
    assert end(DRIVING, {1: "is stuck"}) == (PATIENCE, "robot 1 is stuck")
    assert PATIENCE + 5 < end(DRIVING, {1: "is stuck"}, first=Intent(Role.SPARE, None, ""))[0] < 60


@pytest.mark.parametrize(("troubles", "speed"), [({}, 0.0), ({0: "is stuck"}, 0.02)])
def test_a_fleet_that_waits_or_moves_goes_on(troubles, speed):
    assert end(DRIVING, troubles, speed)[0] == math.inf
