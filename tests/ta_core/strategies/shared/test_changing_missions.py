"""Missions whose targets are visited, added and removed, on the fast engine."""

import gc
import math
import sys
from collections import Counter
from types import FunctionType, ModuleType

import numpy as np
import pytest
from ros_maps import SHUT_ROOMS, TWO_ROOMS, draw

from ta_core import InputError, Role, Senses, make_scenario, solve
from ta_core.strategies import load_strategy, strategy_names
from ta_core.world.faults import Faults, Restart
from ta_sim.fast import Engine, simulate

ABLE = ["adaptive", "greedy", "cbba"]
VISIT = {"task": "visit", "strategy": "adaptive", "r_comm": 15}


def run(faults=Faults(), **keys):  # noqa: B008
    return simulate(make_scenario(**VISIT | keys), faults=faults)


def test_adaptive_is_near_the_bound_and_a_higher_power_shares_the_work():
    short, shared, greedy = (
        run(robots=5, targets=50, **keys) for keys in ({}, {"power": 4}, {"strategy": "greedy"})
    )
    assert 1 < short.result.distance / short.result.lower_bound < 1.15
    assert short.result.distance < shared.result.distance < greedy.result.distance
    assert shared.result.makespan < 0.8 * short.result.makespan
    assert (short.result.optimal_distance, short.result.ratio) == (None, None)
    assert sorted(visit.target for visit in short.result.visits) == list(range(50))


def test_a_robot_rests_for_the_dwell_and_the_wait_counts_from_the_appearance():
    changes = [{"at": 20, "add": [3, 0]}]
    result = run(robots=[(0, 0)], targets=[(1, 0)], changes=changes, dwell=3, tick=0.01).result
    assert [visit.time for visit in result.visits] == pytest.approx([5, 27], abs=0.1)
    assert (result.mean_wait, result.longest_wait) == pytest.approx((6, 7), abs=0.1)
    assert result.distance == pytest.approx(3)


@pytest.mark.parametrize("strategy", ABLE)
@pytest.mark.parametrize("task", ["visit", "occupy"])
@pytest.mark.parametrize("r_sense", [2.5, math.inf])
def test_nobody_knows_a_change_before_its_time(strategy, task, r_sense):
    keys = {"robots": 4, "r_comm": 3, "strategy": strategy, "task": task, "r_sense": r_sense}
    changes = [{"at": 9, "add": [9, 1]}, {"at": 4, "add": [1, 9]}, {"at": 4, "remove": 0}]
    plain, changed = run(**keys), run(**keys, changes=changes)
    before = [[event for event in each.events if event.t < 4] for each in (plain, changed)]
    assert before[0] == before[1] and before[0]
    assert changed.result.complete and changed.result.duration >= 9


@pytest.mark.parametrize("strategy", ABLE)
def test_a_dead_robots_route_goes_to_others(strategy):
    keys = {"robots": 4, "targets": 30, "r_comm": 3, "loss": 0.3, "delay": 0.3}
    faults = Faults(restarts=(Restart(0, 6),))
    result = run(faults, **keys, strategy=strategy, crashes=[(3, 4), (2, 8)]).result
    assert result.complete and len(result.visits) == 30


@pytest.mark.parametrize("power", [1, 2])
def test_robots_match_again_from_where_they_stand(power):
    changes = [{"at": 40, "remove": i} for i in range(3)]
    changes += [{"at": 40, "add": [x, 9]} for x in (1, 5, 9)]
    mission = run(task="occupy", robots=12, r_comm=5, power=power, changes=changes)
    then, last = ([mission.trajectories.position(i, t) for i in range(12)] for t in (40, 1e9))
    best = solve(then, list(mission.scenario.kept_targets.values()), power)
    assert mission.result.complete and set(mission.result.assignment) == set(range(3, 15))
    assert (np.hypot(*np.subtract(last, then).T) ** power).sum() == pytest.approx(best.cost, 1e-3)


def test_a_spare_waits_and_then_searches_for_the_one_new_target():
    keys = {"arena": [0, 0, 6, 6], "robots": [(1, 1), (1.5, 1)], "targets": [(1, 1.5)]}
    mission = run(task="occupy", **keys, r_sense=1.5, changes=[{"at": 30, "add": [5, 5]}])
    assert mission.trajectories.position(1, 30) == (1.5, 1)
    assert mission.result.assignment == (0, 1) and mission.found_at[1] > 35


def test_a_search_for_a_target_that_was_removed_unseen_ends():
    changes = [{"at": 0.5, "remove": 0}, {"at": 300, "add": [1, 1]}]
    mission = run(arena=[0, 0, 6, 6], robots=[(1, 1)], targets=[(5, 5)], r_sense=2, changes=changes)
    assert [e.role for e in mission.events if e.t < 300][-1] is Role.SPARE
    assert [visit.target for visit in mission.result.visits] == [1]


def test_a_robot_finds_that_a_target_it_only_heard_of_is_gone():
    keys = {"robots": [(0, 0), (4, 0)], "targets": [(4.2, 0), (4.9, 0)], "r_sense": 1, "r_comm": 5}
    changes = [{"at": 3, "remove": 0}, {"at": 3, "remove": 1}, {"at": 60, "add": [0, 0.1]}]
    mission = run(task="occupy", **keys, crashes=[(1, 2.5)], changes=changes)
    assert [e.role for e in mission.events if e.robot == 0 and e.t < 60][-1] is Role.SPARE


@pytest.mark.parametrize("strategy", ABLE)
def test_bodies_visit_through_a_door(strategy):
    keys = {"map": TWO_ROOMS, "drive": "differential", "radius": 0.15, "dwell": 0.5, "r_sense": 2}
    result = run(**keys, robots=3, targets=8, strategy=strategy).result
    assert result.complete and result.min_separation >= 0.3


def test_a_mission_is_not_complete_before_its_last_change():
    result = run(robots=1, targets=1, changes=[{"at": 99, "remove": 0}], time_limit=50).result
    assert not result.complete and "the change at 99 s had not happened" in result.reason


def test_a_walled_off_target_is_named_once_the_others_are_visited():
    result = run(map=SHUT_ROOMS, robots=[(1, 1)], targets=[(3, 1), (0.5, 0.5)]).result
    assert not result.complete and "target 0 walled off" in result.reason
    assert (result.unserved, len(result.visits)) == ((0,), 1)


@pytest.mark.parametrize("strategy", ABLE)
def test_a_target_that_obstacles_cover_is_left_for_the_next(strategy):
    scenario = make_scenario(
        **VISIT | {"strategy": strategy, "arena": [0, 0, 10, 10]},
        robots=[(0, 0)],
        targets=[(1, 0), (2, 0)],
    )
    brain = load_strategy(strategy)(0, scenario.mission())

    def goal_after_planning(start):
        for tick in range(10):
            brain.step(Senses(start + tick * scenario.tick, (0, 0), target_count=2))
        return brain.intent.goal

    assert goal_after_planning(0) == (1, 0)
    brain.step(Senses(10, (0, 0), blocked=True, target_count=2))
    assert goal_after_planning(11) == (2, 0) and not brain.intent.route
    brain.step(Senses(20, (0, 0), gone=[1], target_count=2))
    assert goal_after_planning(21) is None
    assert goal_after_planning(1000) == (1, 0)  # it tries again


@pytest.mark.parametrize("strategy", sorted(set(strategy_names()) - set(ABLE)))
@pytest.mark.parametrize("keys", [{"task": "visit"}, {"changes": [{"at": 1, "remove": 0}]}])
def test_other_strategies_refuse(strategy, keys):
    with pytest.raises(InputError, match=f"strategy {strategy} sends each robot to one target"):
        make_scenario(robots=3, r_comm=2, strategy=strategy, **keys)


def test_work_with_a_long_dwell_is_shared_at_a_high_power():
    robots = [(1, 2), (1, 4), (1, 6), (7, 4)]
    targets = [(x, y) for x in (8, 8.6) for y in (3, 3.6, 4.2, 4.8)]
    keys = {"arena": [0, 0, 10, 10], "robots": robots, "targets": targets, "dwell": 60, "power": 8}
    result, greedy = (run(**keys, strategy=strategy).result for strategy in ("adaptive", "greedy"))
    assert result.complete
    assert Counter(visit.robot for visit in result.visits) == dict.fromkeys(range(4), 2)
    assert result.served_at < min(3 * 60, 1.05 * greedy.served_at)


def test_a_robot_that_dies_on_a_target_holds_up_only_that_one():
    keys = {"arena": [0, 0, 8, 8], "drive": "differential", "radius": 0.2, "dwell": 2}
    targets = [(3, 4), (4, 5), (5, 6), (6, 7)]
    mission = run(
        **keys, robots=[(2, 4), (1, 1)], targets=targets, crashes=[(0, 4)], time_limit=150
    )
    assert math.dist(mission.trajectories.position(0, 4), targets[0]) < 0.2
    assert mission.result.unserved == (0,)
    assert sorted(visit.target for visit in mission.result.visits) == [1, 2, 3]


@pytest.mark.parametrize("r_comm", [1, 15])
def test_a_robot_that_dies_in_the_only_door_holds_up_only_the_target_behind_it(r_comm):
    wall, door = "." * 20 + "#" + "." * 9, "." * 30
    keys = {"map": draw([wall] * 6 + [door] * 3 + [wall] * 6, 0.2), "crashes": [(0, 0)]}
    keys |= {"drive": "differential", "radius": 0.15, "r_comm": r_comm, "time_limit": 100}
    result = run(**keys, robots=[(4.1, 1.5), (3.3, 1.5)], targets=[(4.8, 1.5), (0.5, 0.5)]).result
    assert result.unserved == (0,) and result.min_separation >= 0.3


@pytest.mark.parametrize("dies_at", [1, 4], ids=["driving", "dwelling"])
def test_in_a_connected_fleet_a_dead_robots_route_is_soon_taken_over(dies_at):
    keys = {"arena": [0, 0, 10, 10], "robots": [(2, 4), (1, 1)], "dwell": 2, "r_comm": 20}
    mission = run(**keys, targets=[(3, 4), (4, 5), (5, 6), (6, 7)], crashes=[(0, dies_at)])
    sets_off = min(e.t for e in mission.events if e.robot == 1 and e.role is Role.DRIVING)
    assert dies_at < sets_off <= dies_at + 15
    assert mission.result.complete


@pytest.mark.parametrize("strategy", ABLE)
def test_a_fleet_that_has_done_its_visits_stays_still_and_nearly_quiet(strategy):
    keys = {"arena": [0, 0, 10, 10], "robots": 12, "targets": 8, "r_comm": 1.5}
    mission = simulate(make_scenario(**VISIT | keys | {"strategy": strategy}), run_on=600)
    result, idle = mission.result, mission.run_on
    assert result.complete and idle.moved == ()
    assert idle.bytes_sent / idle.seconds < result.bytes_sent / result.duration / 10


def bytes_held(roots):
    """Return the size of all the data that `roots` lead to. What they share counts once."""
    seen, left, total = set(), list(roots), 0
    while left:
        item = left.pop()
        if id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen.add(id(item))
            total += sys.getsizeof(item)
            left += gc.get_referents(item)
    return total


def test_a_robots_memory_does_not_grow_with_the_fleet():
    def held_by_each(robots):
        side = math.sqrt(robots)
        keys = {"robots": robots, "arena": [0, 0, side, side], "r_comm": 0.9, "time_limit": 1.5}
        engine = Engine(make_scenario(**VISIT | keys))
        assert engine.run(None).result.distance > 0
        return bytes_held(agent.brain for agent in engine.agents.values()) / robots

    assert held_by_each(240) < 1.3 * held_by_each(30)  # the table has a few bytes for each job
