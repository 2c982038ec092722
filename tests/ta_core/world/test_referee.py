import numpy as np
import pytest

from ta_core import Intent, Role, make_scenario
from ta_core.world.radio import Traffic
from ta_core.world.referee import Referee, Verdict

STARTS, TARGETS = [(0, 0), (4, 0)], [(0, 3), (4, 3)]


def referee(**keys):
    defaults = {"robots": STARTS, "targets": TARGETS, "r_comm": 1, "tick": 0.1, "tolerance": 0.05}
    return Referee(make_scenario(**defaults | {"time_limit": 100} | keys))


def show(judge, t, positions, dead=(), idle=False):
    alive = np.array([robot not in dead for robot in range(len(positions))])
    judge.observe(t, np.array(positions, dtype=float), alive)
    return judge.verdict(t, idle)


def score(judge, verdict):
    return judge.finish(verdict, engine="fast", traffic=Traffic(), wall_seconds=0)


def test_robots_have_to_rest_on_their_targets_and_distance_comes_from_their_paths():
    judge = referee()
    assert show(judge, 1, [(0, 1), (4, 0)]) is None
    assert show(judge, 2, [(0, 2), (4, 0)]) is None
    assert show(judge, 3, [(0, 3), (0, 3)]) is None
    assert show(judge, 7, TARGETS) is None
    verdict = show(judge, judge.next_look, TARGETS)
    run = score(judge, verdict)
    result = run.result
    assert result.complete
    assert (result.distance, result.optimal_distance, result.ratio) == (12, 6, 2)
    assert (result.makespan, result.total_time, result.assignment) == (7, 10, (0, 1))
    assert run.trajectories.path(0)[0].tolist() == [0, 3, 7.5]  # no rows within a straight line


def test_claims_of_arrival_count_for_nothing():
    judge = referee()
    for robot in range(2):
        judge.note(0, robot, Intent(Role.ARRIVED, TARGETS[robot], "is there, honestly"))
    assert show(judge, 50, STARTS) is None
    verdict = show(judge, 100, STARTS)
    assert not verdict.complete
    assert "time_limit, 100 s, ran out; no robot on targets 0, 1" in verdict.reason


def test_two_robots_on_one_target_serve_one():
    judge = referee()
    show(judge, 1, [(0, 3), (0, 3)])
    verdict = show(judge, 9, [(0, 3), (0, 3)], idle=True)
    assert "stalled at 1.0 s; no robot on target 1" in verdict.reason


@pytest.mark.parametrize(
    ("robots", "complete"), [([(0, 3), (0, 3)], True), ([(0, 3), (4, 3)], False)]
)
def test_coincident_targets_need_a_robot_each(robots, complete):
    judge = referee(targets=[(0, 3), (0, 3)])
    show(judge, 1, robots)
    assert show(judge, 9, robots, idle=True).complete is complete


def test_the_verdict_waits_for_a_second_robot_on_a_target_to_give_way():
    judge = referee(targets=[(0, 3)])
    for robot in range(2):
        judge.note(1, robot, Intent(Role.ARRIVED, (0, 3), "is on target 0"))
    show(judge, 1, [(0, 3), (0, 3)])
    assert show(judge, 9, [(0, 3), (0, 3)]) is None
    judge.note(10, 1, Intent(Role.SPARE, (1, 3), "gives way"))
    show(judge, 12, [(0, 3), (1, 3)])
    assert show(judge, 13, [(0, 3), (1, 3)]).complete


def test_a_robot_that_passes_over_its_target_as_time_runs_out_is_not_on_it():
    assert not show(referee(), 100, TARGETS).complete


def test_a_dead_robot_serves_no_target_and_the_verdict_waits_for_its_crash():
    places = [*TARGETS, (2, 0)]
    judge = referee(robots=places, crashes=[{"robot": 0, "at": 20}])
    assert show(judge, 10, places, idle=True) is None
    show(judge, 20, places, dead=[0])
    verdict = show(judge, 30, places, dead=[0], idle=True)
    assert "no robot on target 0; robot 0 crashed" in verdict.reason


def test_with_fewer_live_robots_than_targets_each_needs_its_own():
    judge = referee()
    show(judge, 1, TARGETS, dead=[1])
    result = score(judge, show(judge, 2, TARGETS, dead=[1])).result
    assert (result.complete, result.assignment, result.unserved) == (True, (0, None), (1,))
    assert not show(referee(), 1, TARGETS, dead=[0, 1]).complete


def test_separation_is_measured_between_samples_too():
    judge = referee(radius=0.05, r_comm=3, arena=[-1, -1, 5, 5])
    show(judge, 1, [(0, 0.25), (4, 0)])
    show(judge, 2, [(4, 0.25), (0, 0)])
    assert score(judge, Verdict(False, "")).result.min_separation == pytest.approx(0.25)


def test_the_ratio_to_an_optimum_of_zero():
    judge = referee(robots=TARGETS)
    assert score(judge, show(judge, 1, TARGETS)).result.ratio == 1
    show(judge, 2, [(0, 3), (3, 3)])
    assert score(judge, Verdict(False, "")).result.ratio is None


@pytest.mark.parametrize(("searcher", "complete"), [(1, True), (0, False)])
def test_after_a_removal_a_searching_spare_need_not_rest_but_a_targets_robot_must(
    searcher, complete
):
    keys = {"robots": [(1, 1), (5, 5)], "targets": [(1, 1), (9, 9)], "r_comm": 2}
    referee = Referee(make_scenario(**keys, strategy="adaptive", changes=[{"at": 0, "remove": 1}]))
    referee.targets.advance(0)
    for robot in {1, searcher}:
        referee.note(0, robot, Intent(Role.EXPLORING, (8, 8), ""))
    for t in range(1, 9):
        referee.observe(t, np.array([(1, 1), (5, 5 + t / 9)]), np.ones(2, dtype=bool))
    assert bool(referee.verdict(8)) is complete
