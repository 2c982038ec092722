"""A lab's config, from the arguments of a node's process."""

from __future__ import annotations

import argparse
import sys

from rclpy.utilities import remove_ros_args

from ta_core.io.deployment import Deployment, load_deployment


def deployment_from_arguments(description: str | None) -> Deployment:
    """Read the config that this process's arguments name: `CONFIG [KEY=VALUE ...]`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("config")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    args = parser.parse_args(remove_ros_args(sys.argv)[1:])
    return load_deployment(args.config, dict(text.partition("=")[::2] for text in args.overrides))
