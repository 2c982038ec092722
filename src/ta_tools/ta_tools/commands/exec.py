"""Run any command with ROS 2 and the built packages on its paths."""

from __future__ import annotations

import argparse
import os

from ta_core.model.errors import InputError
from ta_tools.environment.steps import become


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", metavar="COMMAND", help="such as python, pytest or bash")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="passed to it as they are")


def parse(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    args = parser.parse_args(arguments[:1])
    args.arguments = arguments[1:]
    return args


def needs_ros(args: argparse.Namespace) -> bool:
    return True


def run(args: argparse.Namespace) -> int:
    try:
        become([args.command, *args.arguments], os.environ)
    except OSError as error:
        raise InputError(f"cannot run {args.command}: {error.strerror}") from None
