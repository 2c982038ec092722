"""The `ta` command of `ta_bringup`: that of `ta_tools` where it is installed.

A robot's own computer may lack `ta_tools`. There, only the commands in `ta_bringup.commands` exist,
which are those that start and stop physical robots.
"""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec

from ta_bringup import commands
from ta_bringup.dispatch import find_commands, run_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if (tools := find_spec("ta_tools")) and tools.origin:  # a bare folder of that name has none
        status: int = import_module("ta_tools.cli").main(argv)
        return status
    hint = "see `ta --help`; the commands for a workstation need the package ta_tools"
    return run_command(argv, find_commands(commands), hint=hint)
