"""Release the emergency stop. The robots stand until resume or start."""

from argparse import Namespace

from ta_bringup.commands._operator import add_arguments, needs_ros, send

__all__ = ["add_arguments", "needs_ros", "run"]


def run(args: Namespace) -> int:
    return send("reset", args)
