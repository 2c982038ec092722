"""Stop the robots until reset, with or without a base station.

It names the robots that confirmed the stop and those that did not. The exit status is 0 only if
every robot of the fleet confirmed it. If ROS_DOMAIN_ID is not set, the stop goes to physical robots
first, and only if none is found to the simulation that is running on this computer.
"""

from argparse import Namespace

from ta_bringup.commands import _operator
from ta_bringup.commands._operator import add_arguments, needs_ros

__all__ = ["add_arguments", "needs_ros", "run"]


def run(args: Namespace) -> int:
    from ta_coordinator.estop import emergency_stop

    node = _operator.open_node(args, physical_first=True)
    alone_for = _operator.PHYSICAL_FIRST if _operator.may_fall_back() else args.timeout
    result = emergency_stop(
        node,
        args.timeout,
        lambda so_far: _operator.say(f"{so_far.summary()}; still trying"),
        alone_for,
    )
    if not (result.robots or result.station) and result.readable and _operator.may_fall_back():
        _operator.fall_back()
    text = result.summary() + ("" if result.confirmed else f", {_operator.waited(args)}")
    robots = {str(robot): outcome.name.lower() for robot, outcome in sorted(result.robots.items())}
    _operator.finish(args, result.confirmed, text, {"robots": robots, "station": result.station})
