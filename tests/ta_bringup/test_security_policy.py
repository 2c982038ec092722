"""Who may command a fleet, and the refusal to start unsecured when security is asked for."""

import os

import pytest
from policies import allowed

from ta_bringup.cli import main
from ta_bringup.hardware_plan import Lab
from ta_bringup.runner import command_line
from ta_bringup.rviz import rviz_arguments
from ta_core import InputError
from ta_ros import security

ENCLAVES = ["/robot_1/watchdog", "/robot_1/robot", "/station", "/viewer"]


@pytest.fixture
def keystore(tmp_path, monkeypatch):
    """Security is asked for, and each enclave has files of the right names."""
    for enclave in ENCLAVES:
        (folder := tmp_path / "enclaves" / enclave[1:]).mkdir(parents=True)
        for name in security.KEY_FILES:
            (folder / name).touch()
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    monkeypatch.setenv("ROS_SECURITY_KEYSTORE", str(tmp_path))
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", "Permissive")
    return tmp_path


def plans(folder):
    lab = Lab("turtlebot3", {})
    return lab.robot_plan("1") + lab.station_plan(folder, viewer=True)


@pytest.mark.parametrize(
    ("config", "verb", "name", "enclaves"),
    [
        (
            "turtlebot3",
            "publish",
            "/robot_1/cmd_vel",
            "robot_1/robot robot_1/watchdog robot_1/base",
        ),
        ("turtlebot3", "publish", "/mission", "station"),
        ("turtlebot3 --robots 2", "publish", "/radio/messages", "robot_0/robot robot_1/robot"),
        ("turtlebot3", "publish", "/mission/brief", "station"),
        ("turtlebot3", "publish", "/mission/emergency", "operator"),
        ("turtlebot3", "request", "/mission/reset", "operator"),
        ("turtlebot3", "publish", "/robot_4/cmd_vel", ""),
        ("mocap_holonomic", "publish", "/vrpn_mocap/robot_2/pose", "tracker robot_2/base"),
        (
            "turtlebot4 --base-namespace /tb{id}",
            "subscribe",
            "/tb0/odom",
            "robot_0/robot robot_0/base operator",
        ),
        ("turtlebot4 --base-namespace /", "publish", "/mission", "station"),
    ],
)
def test_the_policy_says_who_may(capsys, config, verb, name, enclaves):
    assert main(["policy", *config.split()]) == 0
    assert allowed(capsys.readouterr().out, verb, name) == {f"/{e}" for e in enclaves.split()}


def test_each_process_has_an_enclave_and_ros_is_told_to_enforce_it(keystore):
    assert [security.enclave_in(command_line(node)) for node in plans(keystore)] == ENCLAVES
    rviz = rviz_arguments(Lab("turtlebot3", {}).scenario, plans(keystore), keystore, sim_time=False)
    assert security.enclave_in(rviz) == "/operator"
    with security.explained("/station"):
        assert os.environ["ROS_SECURITY_STRATEGY"] == "Enforce"


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("ROS_SECURITY_ENABLE", "True", "is 'True', which ROS takes for false"),
        ("ROS_SECURITY_ENABLE", "1", "is '1', which ROS takes for false"),
        ("ROS_SECURITY_KEYSTORE", "", "ROS_SECURITY_KEYSTORE is not set"),
        ("ROS_SECURITY_KEYSTORE", "nowhere", "nowhere, has no folder enclaves"),
        ("ROS_SECURITY_ENCLAVE_OVERRIDE", "/other", "the enclave /other, in .*, is missing"),
        ("RMW_IMPLEMENTATION", "rmw_zenoh_cpp", "rmw_zenoh_cpp, is not a DDS"),
    ],
)
def test_what_ros_would_run_unsecured_is_refused(keystore, monkeypatch, variable, value, cause):
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=cause):
        plans(keystore)


def test_a_missing_key_is_named(keystore):
    (keystore / "enclaves/robot_1/watchdog/permissions.p7s").unlink()
    with pytest.raises(InputError, match=r"enclave /robot_1/watchdog, in .*, lacks permissions"):
        plans(keystore)


def test_enforce_alone_is_refused_but_security_can_be_switched_off(keystore, monkeypatch):
    monkeypatch.setenv("ROS_SECURITY_STRATEGY", "Enforce")
    monkeypatch.delenv("ROS_SECURITY_ENABLE")
    with pytest.raises(InputError, match="does nothing without ROS_SECURITY_ENABLE"):
        plans(keystore)
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "false")
    assert len(plans(keystore)) == 4
