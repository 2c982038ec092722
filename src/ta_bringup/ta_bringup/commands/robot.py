"""Run one physical robot's node and watchdog, as robot.launch.py does.

It serves one mission after another until Ctrl-C. Nothing moves before `ta start`.
"""

from __future__ import annotations

import argparse
import sys

from ta_bringup.hardware_flags import add_lab_flags
from ta_bringup.hardware_plan import ID_HELP, ConfigFile
from ta_bringup.runner import run_plan
from ta_coordinator.ending import death


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--id", required=True, metavar="N", help=ID_HELP)
    add_lab_flags(parser)


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def run(args: argparse.Namespace) -> int:
    status = run_plan(
        ConfigFile(args.config, vars(args)).robot_plan(args.id),
        on_exit=lambda node, status: print(f"ta: {death(node.name, status)}", file=sys.stderr),
        forward_suspend=True,
    )
    return 0 if status is None else 1
