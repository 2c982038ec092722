"""One physical robot, on its own computer: the same processes as `ta robot`.

Start the base's own driver, and its localisation, beside it.
"""

from __future__ import annotations

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from ta_bringup import launching
from ta_bringup.hardware_plan import CONFIG_HELP, ID_HELP, LAB_KEYS, SIM_TIME_HELP, ConfigFile

ARGUMENTS = {
    "config": ("", CONFIG_HELP),
    "id": ("", ID_HELP),
    "use_sim_time": ("false", SIM_TIME_HELP),
    **{key.name: ("", key.help) for key in LAB_KEYS},
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*launching.declare(ARGUMENTS), OpaqueFunction(function=_robot)])


def _robot(context: LaunchContext) -> list[Action]:
    given = launching.read(context, list(ARGUMENTS), __file__)
    return launching.plan_actions(ConfigFile(given["config"], given).robot_plan(given["id"]))
