"""What `start`, `pause`, `resume`, `estop` and `reset` share. It loads little, to be quick."""

from __future__ import annotations

import argparse
import math
import os
import sys

from ta_core.model.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=float, default=10.0, metavar="SECONDS", help="to give up (default: 10)"
    )


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def send(name: str, args: argparse.Namespace, *, insist: bool = False) -> int:
    """Exit with 0 if the command took effect, and with 1 if it was refused or nobody answered."""
    from ta_coordinator.remote import command, operator_node

    if not 0 < args.timeout < math.inf:
        raise InputError(f"timeout must be a number of seconds above 0: {args.timeout:g}")
    node = operator_node()
    success, message = command(node, name, args.timeout, insist=insist)
    stream = sys.stdout if success else sys.stderr
    print(message if success else f"ta: {message}", file=stream, flush=True)
    # Fast DDS 3 can crash in its type lookup thread when so young a node is destroyed.
    os._exit(0 if success else 1)
