"""fleet.launch.py under the real `ros2 launch`."""

import os
import shutil
import signal
from importlib.util import find_spec

import psutil
import pytest

pytest.importorskip("rclpy")

from operated import FLOOR
from ros_maps import TWO_ROOMS, save
from ros_runs import FleetProcess, assert_same_as_fast

from ta_core.io import load_scenario, make_scenario
from ta_sim.fast import simulate

pytestmark = pytest.mark.skipif(
    not (find_spec("launch_ros") and find_spec("ros2launch") and shutil.which("ros2")),
    reason="launch_ros and `ros2 launch` are not installed, and no wheel has them; source a ROS 2",
)


def launch(folder, *arguments):
    command = ["ros2", "launch", "ta_bringup", "fleet.launch.py", f"out:={folder}", *arguments]
    return FleetProcess(folder, command)


def test_a_mission_completes_with_an_integer_range(tmp_path):
    rviz = f"rviz:={not shutil.which('rviz2')}"  # ask for it only where it is missing
    arguments = ("robots:=9", "r_comm:=2", "rate:=max", "processes:=1", "trace:=true", rviz)
    with launch(tmp_path / "run", *arguments) as mission:
        assert mission.wait() == 0
    assert mission.result["status"] == "complete"
    assert load_scenario(mission.folder / "scenario.yaml").r_comm == 2.0
    assert ("rviz2 is not installed; going on" in mission.log) == (not shutil.which("rviz2"))
    assert "died" not in mission.log
    assert_same_as_fast(mission.folder)


def test_a_run_is_continued_with_a_page(tmp_path):
    jobs = [{"from": [2, 2], "to": [9, 2]}]
    simulate(make_scenario(**FLOOR | {"jobs": jobs, "time_limit": 4})).write(tmp_path / "first")
    arguments = f"continue:={tmp_path / 'first'}", "time_limit:=99", "page:=true", "rviz:=false"
    with launch(tmp_path / "run", *arguments) as mission:
        assert mission.wait() == 0
    assert "page: http://127.0.0.1:" in mission.log
    assert mission.result["distance"] < 5 and mission.result["jobs_done"] == 1


def test_an_example_runs_by_name(tmp_path):
    with launch(tmp_path / "run", "scenario:=warehouse", "rate:=max", "rviz:=false") as mission:
        assert mission.wait() == 0
    assert "scenario: the example warehouse" in mission.log
    assert_same_as_fast(mission.folder)


@pytest.mark.parametrize("mapped", [True, False], ids=["a map", "none"])
def test_the_argument_map_replaces_the_scenarios(tmp_path, mapped):
    given, scenario = save(TWO_ROOMS, tmp_path), tmp_path / "crossing.yaml"
    scenario.write_text(
        "map: missing.yaml\nrobots: [[1.5, 0.4]]\ntargets: [[2.5, 0.4]]\n"
        "r_comm: 2\nstrategy: adaptive\n"
    )
    arguments = (f"scenario:={scenario}", f"map:={given if mapped else 'none'}", "rate:=max")
    with launch(tmp_path / "run", *arguments, "rviz:=false") as mission:
        assert mission.wait() == 0
    assert load_scenario(mission.folder / "scenario.yaml").map == (TWO_ROOMS if mapped else None)
    assert (mission.result["distance"] > 1.5) == mapped  # the straight way is 1 m


@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_a_signal_ends_it_with_the_folder_written(tmp_path, send, number):
    with launch(tmp_path / "run", "robots:=2", "rviz:=false") as mission:
        mission.under_way()
        send(mission.process.pid, number)
        psutil.wait_procs(mission.nodes(), timeout=5)
        mission.wait(5)
    assert mission.result["reason"] == "interrupted by Ctrl-C or SIGTERM"


def test_a_dead_node_ends_it_by_name(tmp_path):
    with launch(tmp_path / "run", "robots:=2", "rviz:=false") as mission:
        mission.under_way()
        next(node for node in mission.nodes() if node.name() == "relay").kill()
        assert mission.wait() == 1
    assert mission.result["reason"] == "relay died (Killed)"


def test_an_incomplete_mission_exits_with_1(tmp_path):
    with launch(tmp_path / "run", "robots:=2", "time_limit:=0.5", "rviz:=false") as mission:
        assert mission.wait() == 1
    assert "incomplete: time_limit, 0.5 s, ran out" in mission.log


@pytest.mark.parametrize(("limit", "status"), [(1000, 0), (0.5, 1)])
@pytest.mark.parametrize("ending", ["closed", "Ctrl-C"])
def test_rviz_stays_open_on_the_result(tmp_path, monkeypatch, limit, status, ending):
    """Any program will do for the window: launch sees only that it runs, and that it exits."""
    window, closed = tmp_path / "rviz2", tmp_path / "closed"
    window.write_text(
        f"#!/bin/sh\nfor _ in $(seq 3000); do [ -e {closed} ] && exit; sleep 0.1; done\n"
    )
    window.chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    keys = ("robots:=2", "r_comm:=20", "r_sense:=unlimited", f"time_limit:={limit}")
    with launch(tmp_path / "run", *keys, "rate:=max") as mission:
        mission.until(lambda: "close RViz" in mission.log)
        mission.until(lambda: [node.info["name"] for node in mission.nodes()] == ["viewer"])
        processes = (each.info for each in psutil.process_iter(["name", "ppid"]))
        assert {"name": "rviz2", "ppid": mission.process.pid} in processes
        closed.touch() if ending == "closed" else os.killpg(mission.process.pid, signal.SIGINT)
        assert mission.wait() == status


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("r_comm:=-1", "r_comm"),
        ("r_com:=2", "did you mean r_comm?"),
        ("rviz:=maybe", "'maybe'"),
        ("map:=missing.yaml", "map: missing.yaml"),
    ],
)
def test_bad_input_is_refused_before_any_node_starts(tmp_path, argument, message):
    with launch(tmp_path / "run", argument) as mission:
        assert mission.wait() != 0
    assert message in mission.log
    assert "process started" not in mission.log
    assert not mission.folder.exists()
