import numpy as np
import pytest

from ta_core import Brain, Packet, make_scenario
from ta_core.world.faults import Faults, Restart
from ta_sim.fast import simulate

KEYS = {"robots": 10, "r_comm": 3, "r_sense": 3, "loss": 0.2, "delay": 0.5}


def test_a_seed_fixes_the_run():
    one, again, other = (
        simulate(make_scenario(**KEYS, seed=seed), trace=True) for seed in (1, 1, 2)
    )
    assert one.messages == again.messages != other.messages
    assert np.array_equal(one.trajectories.points, again.trajectories.points)


def test_no_robot_exceeds_the_speed_and_the_paths_add_up_to_the_distance():
    run = simulate(make_scenario(**KEYS))
    driven = 0
    for robot in range(10):
        times, points = run.trajectories.path(robot)
        lengths = np.hypot(*np.diff(points, axis=0).T)
        assert (times[0], tuple(points[0])) == (0, run.scenario.robots[robot])
        assert (lengths / np.diff(times)).max() <= run.scenario.speed * (1 + 1e-9)
        driven += lengths.sum()
    assert np.isclose(driven, run.result.distance)


def test_the_time_limit_ends_a_run_in_mid_drive():
    result = simulate(
        make_scenario(robots=[(0, 0)], targets=[(9, 9)], r_comm=1, time_limit=5)
    ).result
    assert "time_limit" in result.reason
    assert 5 <= result.duration < 5.1
    assert 2 < result.distance <= 0.5 * result.duration


def test_a_watcher_can_end_a_run():
    run = simulate(
        make_scenario(**KEYS), watch=lambda world, _: "enough" if world.time > 20 else None
    )
    assert (run.result.status, run.result.reason) == ("incomplete", "enough")


def test_a_late_robot_waits_and_a_restarted_one_senses_again():
    keys = {"robots": [(0, 0)], "targets": [(3, 4)], "r_comm": 9, "r_sense": 9}
    faults = Faults(late_starts={0: 7}, restarts=(Restart(0, 12),))
    run = simulate(make_scenario(**keys, strategy="centralized"), faults=faults)
    assert run.result.complete
    assert run.trajectories.position(0, 7) == (0, 0)
    assert np.isclose(run.result.distance, 5)


def test_a_visit_mission_counts_the_drive_after_the_last_visit(script):
    script({1: [(9, 5)]})
    keys = {"robots": [(0, 0), (0, 5)], "targets": [(1, 0)], "r_comm": 1, "tick": 0.1}
    result = simulate(make_scenario(**keys, task="visit")).result
    assert result.complete
    assert (result.distance, result.served_at, result.makespan) == pytest.approx((10, 2.1, 18))


def test_targets_at_one_place_take_a_dwell_each(script):
    script()
    keys = {"robots": [(0, 0)], "targets": [(1, 0)] * 3, "r_comm": 1, "tick": 0.1}
    result = simulate(make_scenario(**keys, task="visit", dwell=5)).result
    assert [visit.time for visit in result.visits] == pytest.approx([7, 12, 17])
    assert (result.distance, result.served_at) == pytest.approx((1, 17))


def test_a_fleet_that_is_left_on_shows_what_it_does_after_the_verdict(monkeypatch):
    class Restless(Brain):
        def think(self, senses):
            self.take_target(0, (1, 0))
            if self.due(100):
                self.take_target(0, (1, 3))
                self.send(Packet("hello"))

    monkeypatch.setattr("ta_sim.fast.load_strategy", lambda _: Restless)
    scenario = make_scenario(robots=[(0, 0)], targets=[(1, 0)], r_comm=1, arena=[0, 0, 5, 5])
    early, late = (simulate(scenario, run_on=seconds) for seconds in (50, 600))
    assert early.run_on == (50, 0, 0, ())
    assert (late.run_on.distance, late.run_on.moved) == (pytest.approx(3), (0,))
    assert late.run_on.bytes_sent > late.result.bytes_sent == 0
    assert (late.result.distance, late.events) == (pytest.approx(1), early.events)
