"""The `ta` command. It imports only the chosen module of `ta_bringup.commands`.

Exit status: 0 complete, 1 incomplete, 2 bad input, 130 interrupted.
"""

from __future__ import annotations

import argparse
import ast
import difflib
import importlib
import logging
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ta_bringup.environment.steps import SetupError, say
from ta_bringup.environment.workspace import require_ros

_COMMANDS = {path.stem: path for path in sorted(Path(__file__).parent.glob("commands/[!_]*.py"))}


class _UsageError(Exception):
    """The command line itself is wrong."""


class _Parser(argparse.ArgumentParser):
    """Says what is wrong in one line, with no page of usage above it."""

    def error(self, message: str) -> NoReturn:
        if unknown := re.match(r"unrecognized arguments:.*? (--[\w-]+)", message):
            message += _did_you_mean(unknown[1], re.findall(r"--[\w-]+", self.format_usage()))
        raise _UsageError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    name, *arguments = (sys.argv[1:] if argv is None else argv) or ["--help"]
    logging.basicConfig(format="ta: %(message)s")
    try:
        from ta_core.model.errors import (
            InputError,  # loads NumPy, which is long enough for a Ctrl-C
        )

        try:
            status = _dispatch(name, arguments)
        except (InputError, SetupError, _UsageError) as error:
            say(f"error: {error}")
            return 2
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    except BrokenPipeError:  # as in `ta solve ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _dispatch(name: str, arguments: list[str]) -> int:
    if name in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if name not in _COMMANDS:
        hint = _did_you_mean(name, list(_COMMANDS))
        raise _UsageError(f"unknown command {name!r}{hint} (see `ta --help`)")
    command = importlib.import_module(f"ta_bringup.commands.{name}")
    parser = _Parser(prog=f"ta {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    if hasattr(command, "parse"):
        args = command.parse(parser, arguments)
    else:
        args = parser.parse_args(_attach_negative_values(arguments))
    if hasattr(command, "needs_ros") and command.needs_ros(args):
        require_ros([name, *arguments])
    status: int = command.run(args)
    return status


def _attach_negative_values(arguments: list[str]) -> list[str]:
    """Turn `--arena -5,-5,5,5` into `--arena=-5,-5,5,5`, which argparse does not take as a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d\S*,", argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _did_you_mean(word: str, known: list[str]) -> str:
    close = difflib.get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]}?" if close else ""


def _overview() -> str:
    lines = ["usage: ta COMMAND [--help] ...", "", "Send robots to targets, one each.", ""]
    for name, path in _COMMANDS.items():
        summary = ast.get_docstring(ast.parse(path.read_text(encoding="utf-8"))) or ""
        lines.append(f"  {name:<10}{summary.splitlines()[0]}")
    return "\n".join(lines)
