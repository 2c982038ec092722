"""Let the robots go on after a pause."""

from argparse import Namespace

from ta_bringup.commands._operator import add_arguments, needs_ros, send

__all__ = ["add_arguments", "needs_ros", "run"]


def run(args: Namespace) -> int:
    return send("resume", args)
