"""The differential drive's limits, and the same steering on a base with a real one's faults."""

import cmath
import math
from collections import deque
from itertools import combinations
from random import Random

import numpy as np
import pytest

from ta_core.io import make_scenario
from ta_core.model.geometry import Pose
from ta_core.robot.agent import Agent
from ta_core.robot.steering import STOP, Command
from ta_sim.bodies import make_bodies
from ta_sim.fast import simulate

WHEELS = {"arena": [0, 0, 10, 10], "r_comm": 2, "drive": "differential", "tick": 0.1}


def test_a_body_keeps_to_its_limits_whatever_it_is_told():
    bodies = make_bodies(make_scenario(**WHEELS, robots=[(5, 5)], acceleration=0.5, turn_rate=1))
    bodies.command(0, Command(forward=9, left=9))
    bodies.advance(20)  # 1 s to reach 0.5 m/s, in steps of 0.05, then 1 s at that speed
    assert bodies.positions[0].tolist() == pytest.approx([5 + 0.275 + 0.5, 5])
    bodies.command(0, Command(math.nan))
    bodies.advance(99)
    assert bodies.positions[0, 0] == pytest.approx(5.775 + 0.225)
    assert not bodies.moving
    bodies.command(0, Command(turn=-9))
    bodies.advance(109)
    assert bodies.headings[0] == pytest.approx(-1)


@pytest.mark.parametrize("radius", [0, 0.15])
@pytest.mark.parametrize("distance", [0.2, 1, 8])
@pytest.mark.parametrize(
    "limits", [{}, {"speed": 0.2, "turn_rate": 0.5}, {"speed": 1, "acceleration": 0.3}], ids=str
)
def test_travel_time_is_enough_for_a_goal_behind_the_robot(script, radius, distance, limits):
    script()
    keys = {"robots": [(9, 5)], "targets": [(9 - distance, 5)], "radius": radius, "r_comm": 9}
    scenario = make_scenario(**WHEELS | keys | limits)
    result = simulate(scenario).result
    assert result.complete
    assert result.makespan <= scenario.travel_time(distance)
    assert result.distance <= distance + 0.02


@pytest.mark.parametrize("noise", [0.002, 0.02])
@pytest.mark.parametrize("drive", ["differential", "point"])
def test_bases_with_noise_lag_and_coarse_speeds_cross_and_come_to_rest(script, drive, noise):
    strategy = script()
    starts, targets = [(4, 5), (6, 5), (5, 4), (5, 6)], [(6.3, 5), (3.7, 5), (5, 6.3), (5, 3.7)]
    keys = {"robots": starts, "targets": targets, "radius": 0.15, "speed": 0.22, "drive": drive}
    mission, random = make_scenario(**WHEELS | keys).mission(), Random(1)
    agents = [Agent(robot, mission, strategy) for robot in range(4)]
    places, headings = [complex(*start) for start in starts], [0.3, 2, -2, 1]
    pending = [deque([STOP, STOP]) for _ in agents]  # 0.2 s from a pose to the wheels
    air, closest, driven = [], math.inf, []
    for tick in range(700):
        heard, air = air, []
        for robot, agent in enumerate(agents):
            seen = places[robot] + complex(random.gauss(0, noise), random.gauss(0, noise))
            pose = Pose(seen.real, seen.imag, headings[robot] + random.gauss(0, 0.02))
            inbox = [p for p in heard if p.sender != robot and random.random() > 0.2]
            output = agent.step(100 * robot + tick / 10, pose, packets=inbox)
            air += output.packets
            pending[robot].append(output.command)
            forward, left, turn = (int(100 * value) / 100 for value in pending[robot].popleft())
            places[robot] += complex(forward, left) * cmath.rect(0.1, headings[robot])
            headings[robot] += turn / 10
            driven.append(any((forward, left, turn)))
        closest = min(closest, *(abs(a - b) for a, b in combinations(places, 2)))
    assert closest >= 0.3
    assert np.abs(np.subtract(places, [complex(*target) for target in targets])).max() <= 0.05
    assert not any(driven[-4 * 100 :])
