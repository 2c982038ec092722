"""ROS 2 from PyPI: where those wheels run, and what they need before CMake can use them."""

from __future__ import annotations

import platform
import re
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from ta_tools.environment.steps import SetupError, prepend

EXTRAS = {"jazzy": "ros", "kilted": "ros-kilted"}  # a distribution's extra in pyproject.toml
RESTARTED = "_ROS_WHEELS_BOOTSTRAP_COMPLETE"  # they restart Python once, to set LD_LIBRARY_PATH


def unsupported() -> str | None:
    """Return why the wheels do not run here, if they do not."""
    system, machine = platform.system(), platform.machine()
    if (system, machine) != ("Linux", "x86_64"):
        return f"the ROS 2 wheels are for x86-64 Linux, not {machine} {system}"
    libc, version = platform.libc_ver()
    if libc != "glibc" or tuple(map(int, version.split(".")[:2])) < (2, 28):
        return "the ROS 2 wheels need glibc 2.28 or later"
    if sys.version_info >= (3, 15):
        return "the ROS 2 wheels are for Python 3.10 to 3.14"
    return None


def installed() -> bool:
    return (Path(sys.prefix) / "share" / "rclpy").is_dir() and bool(
        find_spec("ros_wheels_bootstrapper")
    )


def activate(env: dict[str, str]) -> None:
    """Do for the wheels what sourcing setup.bash does for an installed ROS 2."""
    prepend(env, "AMENT_PREFIX_PATH", sys.prefix)
    prepend(env, "CMAKE_PREFIX_PATH", sys.prefix)
    prepend(env, "PATH", sysconfig.get_path("scripts"))


def repair() -> None:
    """Point the message packages' CMake files at our headers, not at those of their builder."""
    import numpy

    for path in Path(sys.prefix).glob("share/*/cmake/*generator_pyExport.cmake"):
        text = path.read_text()
        fixed = re.sub(r'/opt/python/[^";]*/numpy/[^";]*', lambda _: numpy.get_include(), text)
        fixed = re.sub(r'/opt/python/[^";]*', lambda _: sysconfig.get_path("include"), fixed)
        if fixed != text:
            try:
                path.with_suffix(".new").write_text(fixed)
                path.with_suffix(".new").replace(path)  # it may be a hard link into a cache
            except OSError as error:
                raise SetupError(
                    f"cannot write to {path}: {error.strerror}; "
                    "install into a virtual environment of your own"
                ) from None
