"""Start the mission of physical robots, as soon as all are ready, or with part of the fleet."""

from __future__ import annotations

import argparse

from ta_bringup.commands import _operator
from ta_bringup.commands._operator import needs_ros
from ta_core.model.errors import InputError

__all__ = ["add_arguments", "needs_ros", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _operator.add_arguments(parser)
    add = parser.add_argument
    add("--without", nargs="+", action="extend", default=[], metavar="ID", help="leave these out")
    add("--ready", action="store_true", help="leave out every robot that is not ready")


def run(args: argparse.Namespace) -> int:
    if not (args.without or args.ready):
        return _operator.send("start", args, retry=True)
    ids = ",".join(args.without).replace(",", " ").split()
    if bad := [text for text in ids if not (text.isdecimal() and len(text) < 10)]:
        raise InputError(f"--without takes the ids of robots, such as 3 or 1,3: {bad[0]!r}")
    from ta_coordinator.remote import start_fleet
    from ta_ros.operator_api import START_FLEET

    node = _operator.open_node(args, physical_first=True)
    answer = start_fleet(node, list(map(int, ids)), args.ready, args.timeout)
    return _operator.report(answer, START_FLEET, args)
