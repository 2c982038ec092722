"""Targets that are added, removed and visited while nodes run."""

import math
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy")

from bench import until
from ros_maps import TWO_ROOMS
from ros_runs import PATIENCE, FleetProcess, assert_same_as_fast, in_one_process, ta_target
from small_lab import set_up

from ta_bringup import loopback
from ta_core import Run, make_scenario
from ta_sim.fast import simulate

CLICK_AND_CALL = """
import rclpy
from geometry_msgs.msg import Point, PointStamped
from std_msgs.msg import Header
from ta_interfaces.srv import AddTarget
from visualization_msgs.msg import MarkerArray
rclpy.init()
node, texts = rclpy.create_node("rviz"), [""]
clicks = node.create_publisher(PointStamped, "/clicked_point", 5)
node.create_subscription(
    MarkerArray, "/markers", lambda a: texts.append(" ".join(a.markers[-1].text.split())), 1
)
adds = node.create_client(AddTarget, "/mission/add_target")
while not (clicks.get_subscription_count() and adds.service_is_ready() and texts[-1]):
    rclpy.spin_once(node, timeout_sec=0.1)
for frame, x, y, shown in [
    ("map", 2.1, 0.5, "inside a wall"),
    ("map", 50.0, 1.0, "outside the arena"),
    ("odom", 3.0, 1.0, "in the frame 'odom'"),
    ("map", 3.000000238418579, 0.9999999403953552, "3 visited, 0 open"),
]:
    clicks.publish(PointStamped(header=Header(frame_id=frame), point=Point(x=x, y=y)))
    while shown not in texts[-1]:
        rclpy.spin_once(node)
for _ in range(2):
    call = adds.call_async(AddTarget.Request(x=0.5, y=1.0, token=7))
    rclpy.spin_until_future_complete(node, call)
    print(call.result().target)
while "4 visited, 0 open" not in texts[-1]:
    rclpy.spin_once(node)
"""


def test_targets_by_command_and_by_click_are_served_and_the_run_repeats(tmp_path):
    scenario = make_scenario(
        map=TWO_ROOMS,
        robots=[(0.5, 0.5), (3.3, 0.5)],
        targets=[(1.2, 0.5)],
        task="visit",
        strategy="adaptive",
        r_comm=2,
        time_limit=1e6,
    )
    flags = "--stay", "--rate", "5", "--processes", "1"
    with FleetProcess.run(tmp_path / "run", scenario, *flags) as fleet:
        domain = fleet.joining_variables()["ROS_DOMAIN_ID"]
        assert ta_target(domain, "add", 1, 1.2) == (0, "added target 1 at (1, 1.2)")
        environment = loopback.environment(int(domain))
        said = subprocess.check_output(
            [sys.executable, "-c", CLICK_AND_CALL], env=environment, timeout=PATIENCE, text=True
        )
        assert said.split() == ["3", "3"]  # the same token adds one target
        status, said = ta_target(domain, "remove", 1)
        assert status == 1 and "visited it" in said
        fleet.process.send_signal(signal.SIGINT)
        assert fleet.wait() == 0
    run = Run.read(fleet.folder)
    assert [change.add for change in run.scenario.changes] == [(1, 1.2), (3, 1), (0.5, 1)]
    again = simulate(run.scenario).result
    assert len(run.result.visits) == 4
    assert (again.visits, again.distance) == (run.result.visits, run.result.distance)


@pytest.mark.parametrize("task", ["visit", "occupy"])
def test_the_engines_agree_on_changes(tmp_path, task):
    changes = [{"at": 6, "add": [3, 3]}, {"at": 2, "add": [1, 2]}, {"at": 3, "remove": 0}]
    keys = {"arena": [0, 0, 4, 4], "robots": 3, "targets": 6 if task == "visit" else 2}
    scenario = make_scenario(
        **keys, task=task, changes=changes, strategy="adaptive", r_comm=3, r_sense=2, loss=0.2
    )
    assert in_one_process(tmp_path / "run", scenario)["status"] == "complete"
    assert_same_as_fast(tmp_path / "run")


def test_physical_robots_visit_what_is_added_and_not_what_is_removed(bench):
    station = "--task", "visit", "--dwell", "1", "--r-sense", "3", "--stay"
    set_up(bench, [(0.5, 1.5)], [(1.2, 1.5), (0.5, 2.6)], station=station)
    assert bench.ta("target", "remove", 1) == (0, "removed target 1")
    assert bench.ta("start") == (0, "running")
    assert bench.ta("target", "add", 1.9, 1.5) == (0, "added target 2 at (1.9, 1.5)")
    until(lambda: bench.ta("target", "list") == (0, "0 open, 2 visited"), "both are visited", 2)
    until(lambda: "1 spare" in bench.output("station"), "it ends its search for target 1")
    bench.processes["station"].send_signal(signal.SIGINT)
    result = bench.result()
    assert result["status"] == "complete"
    assert [visit["target"] for visit in result["visits"]] == [0, 2]
    for target in (1.2, 1.5), (1.9, 1.5):
        truly_there = [t for t, x, y in bench.path(0) if math.dist((x, y), target) <= 0.1]
        assert truly_there[-1] - truly_there[0] >= 1
    assert len(Run.read(bench.folder / "run").scenario.changes) == 2
