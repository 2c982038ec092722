"""Prepare the environment and stop. Every other command does this by itself when needed."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ta_tools.environment.steps import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--gazebo", action="store_true", help="also find Gazebo, or install it from conda-forge"
    )


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def run(args: argparse.Namespace) -> int:
    import rclpy
    import ta_interfaces.msg

    say(f"ready, on Python {sys.version.split()[0]}")
    for module in (rclpy, ta_interfaces):
        say(f"{module.__name__} is in {Path(str(module.__file__)).parent}")
    if args.gazebo:
        from ta_tools.environment.gazebo import provide_gazebo

        say(f"Gazebo is {provide_gazebo().gz}")
    return 0
