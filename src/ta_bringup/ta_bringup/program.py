"""Runs another package's executable as a process of a plan: `program PACKAGE EXECUTABLE ARGS...`.

Like the plan's own nodes, it then ends if the process that ran the plan is killed.
"""

from __future__ import annotations

import ctypes
import os
import signal
import sys
from pathlib import Path

_PR_SET_PDEATHSIG = 1


def find_installed(*parts: str) -> Path | None:
    """Return the first such path below a prefix of the sourced ROS 2, if there is one."""
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    return next(filter(Path.exists, (Path(prefix, *parts) for prefix in prefixes)), None)


def main() -> None:
    package, executable, *arguments = sys.argv[1:]
    if not (path := find_installed("lib", package, executable)):
        sys.exit(f"ta: error: {executable} of the package {package} is not installed")
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGINT)  # so that it can stop the base
    os.execv(path, [str(path), *arguments])


if __name__ == "__main__":
    main()
