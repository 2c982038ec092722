"""The `ta` command on a workstation: every subcommand, with the workspace built as needed."""

from __future__ import annotations

from collections.abc import Sequence

from ta_bringup import commands as robot_commands
from ta_bringup.dispatch import find_commands, run_command
from ta_tools import commands
from ta_tools.environment.steps import SetupError, say
from ta_tools.environment.workspace import require_ros

COMMANDS = find_commands(robot_commands, commands)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        return run_command(argv, COMMANDS, prepare_ros=require_ros)
    except SetupError as error:
        say(f"error: {error}")
        return 2
