"""Stop physical robots until reset, with or without a base station.

It names the robots that confirmed the stop and those that did not. The exit status is 0 only if
every robot of the fleet confirmed it.
"""

from argparse import Namespace

from ta_bringup.commands._operator import add_arguments, finish, needs_ros, open_node, say, waited

__all__ = ["add_arguments", "needs_ros", "run"]


def run(args: Namespace) -> int:
    from ta_coordinator.estop import emergency_stop

    result = emergency_stop(
        open_node(args), args.timeout, lambda so_far: say(f"{so_far.summary()}; still trying")
    )
    finish(result.confirmed, result.summary() + ("" if result.confirmed else f", {waited(args)}"))
