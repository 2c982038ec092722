"""Add, remove or list the targets of the running mission, simulated or physical.

It talks to the domain that ROS_DOMAIN_ID names. If that is not set and one simulation is running on
this computer, it talks to that. The exit status is 1 if the mission refuses, or does not answer.
"""

from __future__ import annotations

import argparse
import os
import secrets
from typing import Any

from ta_bringup import loopback
from ta_bringup.commands import _operator
from ta_bringup.commands._operator import needs_ros
from ta_core.io import values
from ta_core.io.text import located
from ta_core.model.errors import InputError

__all__ = ["add_arguments", "needs_ros", "run"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="add|remove|list")
    add = actions.add_parser("add", help="add a target, and print its id")
    add.add_argument("x", metavar="X", help="in metres, in the frame map")
    add.add_argument("y", metavar="Y")
    remove = actions.add_parser("remove", help="remove a target")
    remove.add_argument("id", metavar="ID")
    for action in add, remove, actions.add_parser("list", help="list the targets that are open"):
        _operator.add_arguments(action)


def run(args: argparse.Namespace) -> int:
    from ta_coordinator.remote import request

    kind, service, message = _request_for(args)
    running = loopback.held_domains()
    joined = _join_simulation(running)
    node = _operator.open_node(args, on_loopback=joined)
    response = request(node, kind, service, message, args.timeout)
    if response is None:
        hint = "" if joined or not running else f"; a simulation has ROS_DOMAIN_ID {running[0]}"
        _operator.finish(False, f"no mission answered on {service} {_operator.waited(args)}{hint}")
    lines = _table(response) if args.action == "list" else []
    return _operator.finish(response.success, "\n".join([*lines, response.message]))


def _request_for(args: argparse.Namespace) -> tuple[Any, str, Any]:
    """Return the service's type, its name and the request."""
    from ta_interfaces.srv import AddTarget, ListTargets, RemoveTarget

    from ta_ros.operator_api import ADD_TARGET, LIST_TARGETS, REMOVE_TARGET

    token = 1 + secrets.randbelow(2**63)
    if args.action == "add":
        with located("X and Y"):
            x, y = values.number(args.x), values.number(args.y)
        return AddTarget, ADD_TARGET, AddTarget.Request(x=x, y=y, token=token)
    if args.action == "remove":
        with located("ID"):
            target = values.whole(0, 10**9)(args.id)
        return RemoveTarget, REMOVE_TARGET, RemoveTarget.Request(target=target, token=token)
    return ListTargets, LIST_TARGETS, ListTargets.Request()


def _join_simulation(running: list[int]) -> bool:
    """Set the environment for the one of these domains that is meant. Return whether one is."""
    named = os.environ.get("ROS_DOMAIN_ID")
    meant = [domain for domain in running if not named or named == str(domain)]
    if len(meant) > 1:
        domains = ", ".join(map(str, meant))
        raise InputError(f"several simulations are running; set ROS_DOMAIN_ID to one of {domains}")
    if not meant:
        return False
    environment = loopback.environment(meant[0])
    os.environ.clear()
    os.environ.update(environment)
    if not named:
        _operator.say(f"talking to the simulation with ROS_DOMAIN_ID={meant[0]}")
    return True


def _table(response: Any) -> list[str]:
    rows = zip(response.target, response.x, response.y, response.robot, strict=True)
    return [
        f"{target:<6}{x:10.3f}{y:10.3f}" + (f"  robot {robot} is on it" if robot >= 0 else "")
        for target, x, y, robot in rows
    ]
