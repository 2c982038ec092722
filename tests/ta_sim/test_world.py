import math

import numpy as np
import pytest

from ta_core import make_scenario
from ta_core.robot.steering import Command
from ta_sim.world import World

KEYS = {"arena": [0, 0, 10, 10], "r_comm": 1, "speed": 1, "tick": 0.1}


@pytest.mark.parametrize(
    ("command", "position"),
    [(Command(0.3, 0.4), (1.3, 1.4)), (Command(30, 40), (1.6, 1.8)), (Command(math.nan), (1, 1))],
)
def test_a_command_holds_within_the_speed_limit(command, position):
    world = World(make_scenario(**KEYS, robots=[(1, 1)]))
    world.advance(0)
    world.command(0, command)
    world.advance(10)
    assert world.pose(0)[:2] == pytest.approx(position)


def test_a_crashed_robot_stops_for_good():
    world = World(make_scenario(**KEYS, robots=[(1, 1)], crashes=[{"robot": 0, "at": 2}]))
    world.advance(0)
    world.command(0, Command(1))
    world.advance(world.next_tick)
    world.command(0, Command(1))
    world.advance(50)
    assert (world.pose(0).x, world.alive[0]) == (pytest.approx(3), False)


def test_skipping_ticks_senses_each_target_once_and_as_soon_as_it_is_in_range():
    scenario = make_scenario(**KEYS, robots=5, targets=60, r_sense=0.7)
    velocities = (5 - np.array(scenario.robots)) / 8
    world, sensed, tick = World(scenario), [], 0
    while tick <= 120:
        sensed += [
            (robot, row.target, tick) for robot, rows in world.advance(tick).items() for row in rows
        ]
        for robot, velocity in enumerate(velocities.tolist()):
            world.command(robot, Command(*velocity))
        tick = world.next_tick

    paths = scenario.robots + velocities * 0.1 * np.arange(121)[:, None, None]
    in_range = np.linalg.norm(paths[:, :, None] - scenario.targets, axis=3) <= 0.7
    expected = [
        (*pair, in_range[:, pair[0], pair[1]].argmax())
        for pair in np.argwhere(in_range.any(axis=0))
    ]
    assert sorted(sensed) == expected
    assert len(expected) > 20
