"""The processes and the parameters that one robot's AMCL and Nav2 are given."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
import yaml
from ros_maps import TWO_ROOMS, draw, save

from ta_bringup.gazebo_plan import _wire
from ta_bringup.hardware_plan import Lab
from ta_bringup.runner import command_line
from ta_bringup.turtlebot3 import TurtleBot3
from ta_core import InputError, read_map

NAV2 = {"command_type": "goal_pose", "tolerance": "0.35"}


@pytest.fixture
def make(tmp_path):
    """Return a function from launch arguments to the plan's Nav2 nodes and their parameters."""
    given = {"config": "turtlebot3", "id": "1", "start": "[0.5, 0.6, 1.5]", "params_file": ""}
    given |= {"map": str(save(TWO_ROOMS, tmp_path)), "arena": "[0, 0, 4, 2]"}
    given |= {"robots": "2", "targets": "[[1, 1], [3, 1]]"}

    def make(**more):
        plan = TurtleBot3(given | more).plan(tmp_path / "log")
        parameters = yaml.safe_load((tmp_path / "log" / "nav2_1.yaml").read_text())["/robot_1"]
        return {spec.name: spec for spec in plan if spec.executable == "program"}, parameters

    return make


@pytest.mark.parametrize(
    "name", ["turtlebot3", "turtlebot3_waffle", "turtlebot4", "turtlebot4_lite"]
)
def test_a_preset_under_nav2_needs_its_tolerance_raised(name):
    with pytest.raises(InputError, match=r"tolerance 0.12 is below goal_tolerance, 0.25, .* 0.35"):
        Lab(name, {"command_type": "goal_pose"})
    assert Lab(name, {"command_type": "goal_pose", "goal_tolerance": "0.05"}).scenario.tolerance


def test_amcl_has_plain_frames_on_the_robots_own_tf(make, tmp_path):
    nodes, parameters = make()
    assert list(nodes) == ["map_server_1", "amcl_1"]
    line = command_line(nodes["amcl_1"])
    assert {"__ns:=/robot_1", "/tf:=/robot_1/tf", "/tf_static:=/robot_1/tf_static"} <= set(line)
    assert line[line.index("--enclave") + 1] == "/robot_1/base"
    amcl = parameters["amcl"]["ros__parameters"]
    assert amcl["initial_pose"] == {"x": 0.5, "y": 0.6, "yaw": 1.5} and amcl["set_initial_pose"]
    assert (amcl["global_frame_id"], amcl["base_frame_id"]) == ("map", "base_link")
    served = read_map(parameters["map_server"]["ros__parameters"]["yaml_filename"])
    assert served.digest == read_map(save(TWO_ROOMS, tmp_path)).digest


def test_nav2_agrees_with_the_config(make):
    nodes, parameters = make(**NAV2, goal_tolerance="0.2", speed="0.15")
    assert "bt_navigator_1" in nodes
    assert all(parameters[name[:-2]]["ros__parameters"]["autostart_node"] for name in nodes)
    controller = parameters["controller_server"]["ros__parameters"]
    assert controller["goal_checker"]["xy_goal_tolerance"] == 0.2
    assert controller["FollowPath"]["desired_linear_vel"] == 0.15
    assert controller["enable_stamped_cmd_vel"]
    for name in "local_costmap", "global_costmap":
        assert parameters[name][name]["ros__parameters"]["robot_radius"] == 0.1


def test_keepout_zones_are_inflated_as_walls_are(make, tmp_path):
    mask = save(draw(["#.", ".."], 0.2, (3.0, 0.2)), tmp_path, "mask")
    nodes, parameters = make(**NAV2, keepout=str(mask))
    assert {"keepout_mask_1", "keepout_info_1"} <= nodes.keys()
    for name in "local_costmap", "global_costmap":
        layers = parameters[name][name]["ros__parameters"]["plugins"]
        assert layers[-2:] == ["keepout", "inflation_layer"]


def test_the_start_may_come_from_the_config(make):
    _, parameters = make(start="", robots="[[0.5, 0.5], [1.2, 0.5]]", start_heading="[0, 3]")
    assert parameters["amcl"]["ros__parameters"]["initial_pose"] == {"x": 1.2, "y": 0.5, "yaw": 3}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"map": ""}, "AMCL needs a map"),
        ({"start": ""}, "start: AMCL needs it"),
        ({"start": "[1, 1]"}, r"start: must be \[x, y, yaw\]"),
        ({"start": "[9, 1, 0]"}, r"start: \(9, 1\) is not on the map's free floor"),
        ({"pose_source": "pose"}, "pose_source cannot be pose"),
        ({"params_file": "none.yaml"}, "none.yaml: cannot read it"),
    ],
)
def test_what_cannot_work_is_refused(make, given, message):
    with pytest.raises(InputError, match=message):
        make(**given)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("map_server: {}", "no section `amcl:`"),
        ("amcl: [", "not valid YAML"),
        ("amcl: 3", "amcl must have keys indented below it"),
        ("amcl: {a: $(find-pkg-share nothing)}", "that package is not installed"),
    ],
)
def test_a_bad_file_of_parameters_is_named(make, tmp_path, text, message):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(InputError, match=f"own.yaml: .*{message}"):
        make(params_file=str(tmp_path / "own.yaml"))


def test_gazebo_without_nav2_does_without_it_unless_it_was_asked_for(monkeypatch, caplog):
    monkeypatch.setenv("AMENT_PREFIX_PATH", "")
    hardware = {"command_type": "goal_pose", "pose_source": "amcl"}
    with pytest.raises(InputError, match="but nav2_map_server is not installed"):
        _wire(dict(hardware), has_map=True, insists=True)
    _wire(hardware, has_map=True, insists=False)
    assert (hardware["pose_source"], "command_type" in hardware) == ("pose", False)
    assert "Gazebo runs without Nav2" in caplog.text and "Gazebo has no amcl" in caplog.text


def test_a_program_ends_when_its_parent_is_killed(tmp_path):
    program = tmp_path / "lib" / "some_package" / "sleeper"
    program.parent.mkdir(parents=True)
    program.write_text("#!/bin/sh\necho $$\nexec sleep 100\n")
    program.chmod(0o755)
    command = f"{sys.executable} -m ta_bringup.program some_package sleeper; true"
    environment = os.environ | {"AMENT_PREFIX_PATH": str(tmp_path)}
    with subprocess.Popen(["sh", "-c", command], env=environment, stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.send_signal(signal.SIGKILL)
        _, left = psutil.wait_procs([child], 5)
    assert not left or child.status() == psutil.STATUS_ZOMBIE
