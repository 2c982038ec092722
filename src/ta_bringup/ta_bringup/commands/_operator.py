"""What `start`, `estop`, `job` and their siblings share. It loads little, to be quick."""

from __future__ import annotations

import argparse
import getpass
import json
import math
import os
import secrets
import socket
import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

from ta_bringup import loopback
from ta_core.model.errors import InputError

if TYPE_CHECKING:
    from rclpy.node import Node

    from ta_ros.operator_api import Answer

# Seconds for which physical robots are looked for, before a simulation is taken to be meant.
PHYSICAL_FIRST = 3.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--timeout", type=float, default=10.0, metavar="SECONDS", help="to give up (default: 10)")
    add("--json", action="store_true", help="print the answer as one JSON object")


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def open_node(args: argparse.Namespace, *, physical_first: bool = False) -> Node:
    """Check the arguments, and join the ROS graph of the mission that is meant.

    With `physical_first`, that is no simulation unless ROS_DOMAIN_ID names one: see `fall_back`.
    """
    from ta_coordinator.remote import operator_node
    from ta_ros import security

    if not 0 < args.timeout < math.inf:
        raise InputError(f"timeout must be a number of seconds above 0: {args.timeout:g}")
    named = os.environ.get("ROS_DOMAIN_ID")
    if (named or not physical_first) and (environment := _simulation(named)):
        os.environ.clear()
        os.environ.update(environment)
    else:  # `finish` skips DDS's clean-up, which would leave shared memory segments in /dev/shm
        os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    try:
        with security.explained(security.OPERATOR):
            return operator_node()
    except InputError as error:
        raise InputError(f"nothing was sent: {error}") from None


def may_fall_back() -> bool:
    return not os.environ.get("ROS_DOMAIN_ID") and bool(loopback.held_domains())


def fall_back() -> None:
    """Run this command again on the simulation, as no physical robot has answered."""
    if environment := _simulation(None):
        say("no physical robot or base station answered in domain 0")
        os.execve(sys.executable, sys.orig_argv, environment)


def _simulation(named: str | None) -> dict[str, str] | None:
    """Return the environment of the simulation on this computer that is meant, if one is."""
    meant = [domain for domain in loopback.held_domains() if not named or named == str(domain)]
    if len(meant) > 1:
        domains = ", ".join(map(str, meant))
        raise InputError(f"several simulations are running; set ROS_DOMAIN_ID to one of {domains}")
    if meant and not named:
        say(f"talking to the simulation with ROS_DOMAIN_ID={meant[0]}")
    return loopback.environment(meant[0]) if meant else None


def caller() -> str:
    """Return who gives the command, for the run's timeline."""
    with suppress(OSError, KeyError):  # a container's user may have no name
        return f"{getpass.getuser()}@{socket.gethostname()}"
    return socket.gethostname()


def token() -> int:
    return 1 + secrets.randbelow(2**63)


def send(name: str, args: argparse.Namespace, *, retry: bool = False) -> NoReturn:
    """Exit with 0 if the command took effect, and with 1 if it was refused or nobody answered."""
    from ta_coordinator.remote import call, is_served
    from ta_ros.operator_api import OperatorCommand

    command, node = OperatorCommand(name), open_node(args, physical_first=True)
    may_be_simulated = command is not OperatorCommand.START and may_fall_back()
    if may_be_simulated and not is_served(node, command, min(PHYSICAL_FIRST, args.timeout)):
        fall_back()
    report(call(node, command, args.timeout, retry=retry, by=caller()), command.service, args)


def ask(args: argparse.Namespace, kind: Any, service: str, message: Any, node: Any = None) -> Any:
    """Return a service's response, or exit if none comes."""
    from ta_coordinator.remote import request

    response = request(node or open_node(args), kind, service, message, args.timeout)
    if response is None:
        running = [d for d in loopback.held_domains() if str(d) != os.environ.get("ROS_DOMAIN_ID")]
        hint = f"; a simulation has ROS_DOMAIN_ID {running[0]}" if running else ""
        finish(args, False, f"no mission answered on {service} {waited(args)}{hint}")
    return response


def command(args: argparse.Namespace, node: Any, name: str, **fields: float) -> Any:
    """Return the response to one command to a job or a robot."""
    from ta_interfaces.srv import Command

    from ta_ros.operator_api import COMMAND

    message = Command.Request(command=name, by=caller(), token=token(), **fields)
    return ask(args, Command, COMMAND, message, node)


def report(answer: Answer | None, service: str, args: argparse.Namespace) -> NoReturn:
    """Print the base station's answer on `service`, and exit as `send` does."""
    if answer is None:
        finish(args, False, f"no base station answered on {service} {waited(args)}")
    finish(args, answer.success, answer.message)


def waited(args: argparse.Namespace) -> str:
    """Return for how long and where an answer was awaited."""
    return f"in {args.timeout:g} s (ROS_DOMAIN_ID {os.environ.get('ROS_DOMAIN_ID', '0')})"


def say(message: str) -> None:
    """Write a line to standard error. If that is gone, the command goes on all the same."""
    with suppress(OSError):
        print(f"ta: {message}", file=sys.stderr, flush=True)


def finish(
    args: argparse.Namespace, success: bool, message: str, data: Mapping[str, Any] | None = None
) -> NoReturn:
    """Print the outcome, with `--json` its `data` too, and exit with 0 or 1."""
    if args.json:
        message = json.dumps({"success": success, "message": message, **(data or {})})
    if success or args.json:
        with suppress(OSError):
            print(message, flush=True)
    else:
        say(message)
    # Fast DDS 3 can crash in its type lookup thread when so young a node is destroyed.
    os._exit(0 if success else 1)
