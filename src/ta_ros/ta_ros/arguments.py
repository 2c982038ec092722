"""A lab's config, from the arguments of a node's process."""

from __future__ import annotations

import argparse
import sys

from rclpy.utilities import remove_ros_args


def config_arguments(description: str | None) -> tuple[str, dict[str, str]]:
    """Return the path and the overrides from this process's arguments: `CONFIG [KEY=VALUE ...]`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("config")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    args = parser.parse_args(remove_ros_args(sys.argv)[1:])
    return args.config, dict(text.partition("=")[::2] for text in args.overrides)
