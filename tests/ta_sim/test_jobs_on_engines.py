"""One mission of jobs on ROS nodes, which must agree with the fast engine, and in Gazebo."""

import job_lab
import pytest

pytest.importorskip("rclpy")

import gazebo_runs
from ros_runs import assert_same_as_fast, in_one_process

from ta_core.io import make_scenario
from ta_core.io.run import Run

BAD_DAY = {"loss": 0.2, "r_sense": 1.5, "crashes": [{"robot": 1, "at": 9, "until": 12}]}


@pytest.mark.parametrize("keys", [{}, BAD_DAY, {"strategy": "greedy"}])
def test_ros_nodes_do_jobs_as_the_fast_engine_does(tmp_path, keys):
    in_one_process(tmp_path / "run", make_scenario(**job_lab.KEYS | keys))
    job_lab.assert_done(Run.read(tmp_path / "run"))
    assert_same_as_fast(tmp_path / "run")


@pytest.mark.gazebo
def test_two_kinds_of_robot_pick_up_and_charge_in_gazebo(tmp_path):
    keys = job_lab.KEYS | {"crashes": BAD_DAY["crashes"]}
    job_lab.assert_done(gazebo_runs.run(tmp_path, keys))
