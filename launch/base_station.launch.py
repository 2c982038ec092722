"""The base station of physical robots, for one mission: the processes of `ta station`, and RViz."""

from __future__ import annotations

import atexit

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from ta_bringup import launching, operating
from ta_bringup.hardware_plan import CONFIG_HELP, LAB_KEYS, SIM_TIME_HELP, Lab
from ta_bringup.staying import STAY_HELP
from ta_coordinator import ending

ARGUMENTS = {
    "config": ("", CONFIG_HELP),
    "rviz": ("true", "publish markers, and start RViz if it is installed"),
    "out": ("", "a new folder for the run (default: one in runs/)"),
    "stay": ("false", STAY_HELP),
    "use_sim_time": ("false", SIM_TIME_HELP),
    **operating.ARGUMENTS,
    **{key.name: ("", key.help) for key in LAB_KEYS},
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*launching.declare(ARGUMENTS), OpaqueFunction(function=_station)])


def _station(context: LaunchContext) -> list[Action]:
    given = launching.read(context, list(ARGUMENTS), __file__)
    rviz, stay, serves = (launching.is_on(name, given[name]) for name in ("rviz", "stay", "page"))
    lab = Lab(given["config"], given, stay, given["continue"])
    page = operating.Page.parse(serves, given["page_address"])
    folder = lab.claim(given["out"] or None)
    atexit.register(ending.ensure_result, folder)
    plan, sim_time = lab.station_plan(folder, viewer=rviz), bool(lab.clock)
    return launching.plan_actions(
        plan + operating.page_plan(page, folder),
        rviz=launching.rviz_command(lab.scenario, sim_time=sim_time, plan=plan) if rviz else None,
        on_exit=lambda node, status: ending.leave_note(folder, ending.death(node.name, status)),
        failure=lambda: launching.mission_failure(folder),
    )
