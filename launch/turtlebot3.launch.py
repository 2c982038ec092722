"""One TurtleBot 3, on its own computer: its driver, AMCL, Nav2 if it is to drive, and the robot.

The vendor's bringup is given no namespace of its own, as it would then prefix some frames and not
others. It runs inside the robot's namespace instead, with a TF tree of its own, as Nav2 expects.
"""

from __future__ import annotations

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetEnvironmentVariable,
)
from launch.logging import launch_config
from launch_ros.actions import PushRosNamespace, SetRemap

from ta_bringup import launching
from ta_bringup.hardware_plan import CONFIG_HELP, ID_HELP, LAB_KEYS, SIM_TIME_HELP
from ta_bringup.nav2_plan import PARAMS_HELP, own_topics
from ta_bringup.turtlebot3 import START_HELP, TurtleBot3

ARGUMENTS = {
    "config": ("turtlebot3", CONFIG_HELP),
    "id": ("", ID_HELP),
    "start": ("", START_HELP),
    "params_file": ("", PARAMS_HELP),
    "usb_port": ("/dev/ttyACM0", "where the OpenCR board is"),
    "use_sim_time": ("false", SIM_TIME_HELP),
    **{key.name: ("", key.help) for key in LAB_KEYS},
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*launching.declare(ARGUMENTS), OpaqueFunction(function=_robot)])


def _robot(context: LaunchContext) -> list[Action]:
    given = launching.read(context, list(ARGUMENTS), __file__)
    robot = TurtleBot3(given)
    bringup = robot.find_driver()
    plan = robot.plan(Path(launch_config.log_dir))
    driver = GroupAction(
        [
            SetEnvironmentVariable("ROS_SECURITY_ENCLAVE_OVERRIDE", robot.enclave),
            PushRosNamespace(robot.namespace or "/"),
            *(SetRemap(topic, own) for topic, own in own_topics(robot.namespace).items()),
            IncludeLaunchDescription(str(bringup)),
        ],
        forwarding=False,
        launch_configurations={name: given[name] for name in ("usb_port", "use_sim_time")},
    )
    return [driver, *launching.plan_actions(plan)]
