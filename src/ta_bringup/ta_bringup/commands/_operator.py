"""What `start`, `estop`, `target` and their siblings share. It loads little, to be quick."""

from __future__ import annotations

import argparse
import math
import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, NoReturn

from ta_core.model.errors import InputError

if TYPE_CHECKING:
    from rclpy.node import Node

    from ta_ros.operator_api import Answer


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=float, default=10.0, metavar="SECONDS", help="to give up (default: 10)"
    )


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def open_node(args: argparse.Namespace, *, on_loopback: bool = False) -> Node:
    """Check the arguments, and join the ROS graph."""
    from ta_coordinator.remote import operator_node
    from ta_ros import security

    if not 0 < args.timeout < math.inf:
        raise InputError(f"timeout must be a number of seconds above 0: {args.timeout:g}")
    # `finish` skips DDS's clean-up, which would leave shared memory segments in /dev/shm.
    if not on_loopback:  # its profile has none, and must not be overridden
        os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    try:
        with security.explained(security.OPERATOR):
            return operator_node()
    except InputError as error:
        raise InputError(f"nothing was sent: {error}") from None


def send(name: str, args: argparse.Namespace, *, retry: bool = False) -> NoReturn:
    """Exit with 0 if the command took effect, and with 1 if it was refused or nobody answered."""
    from ta_coordinator.remote import call
    from ta_ros.operator_api import OperatorCommand

    command = OperatorCommand(name)
    report(call(open_node(args), command, args.timeout, retry=retry), command.service, args)


def report(answer: Answer | None, service: str, args: argparse.Namespace) -> NoReturn:
    """Print the base station's answer on `service`, and exit as `send` does."""
    if answer is None:
        finish(False, f"no base station answered on {service} {waited(args)}")
    finish(answer.success, answer.message)


def waited(args: argparse.Namespace) -> str:
    """Return for how long and where an answer was awaited."""
    return f"in {args.timeout:g} s (ROS_DOMAIN_ID {os.environ.get('ROS_DOMAIN_ID', '0')})"


def say(message: str) -> None:
    """Write a line to standard error. If that is gone, the command goes on all the same."""
    with suppress(OSError):
        print(f"ta: {message}", file=sys.stderr, flush=True)


def finish(success: bool, message: str) -> NoReturn:
    """Print the outcome, and exit with 0 or 1."""
    if success:
        with suppress(OSError):
            print(message, flush=True)
    else:
        say(message)
    # Fast DDS 3 can crash in its type lookup thread when so young a node is destroyed.
    os._exit(0 if success else 1)
