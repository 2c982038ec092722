"""Halt the robots, simulated or physical, and their mission's clock, until resume."""

from argparse import Namespace

from ta_bringup.commands._operator import add_arguments, needs_ros, send

__all__ = ["add_arguments", "needs_ros", "run"]


def run(args: Namespace) -> int:
    return send("pause", args)
