"""The colcon build: all of a checkout, or a wheel's messages, and only what has changed.

Python packages are installed as links to their sources, so editing them needs no build.
"""

from __future__ import annotations

import os
import shutil
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from ta_bringup.share import share_path
from ta_ros import security
from ta_tools.environment import wheels
from ta_tools.environment.steps import (
    PREFIX_PATHS,
    URGENT_COMMANDS,
    SetupError,
    activate_build,
    become,
    digest,
    entries,
    exclusively,
    say,
    stamped,
    succeeds,
)

# Unlike `-m ta_tools`, this imports nothing from the folder that the user happens to be in.
_TA = (
    "import sys; sys.path[:] = filter(None, sys.path); "
    "from ta_tools.cli import main; sys.exit(main())"
)


def ros_missing() -> str | None:
    """Return why ROS nodes cannot run here, and what to do, if they cannot."""
    if find_spec("rclpy"):
        return None
    if reason := wheels.unsupported():
        return f"{reason}; source an installed ROS 2, or use `--engine fast`"
    return "no ROS 2 found; source one, install this package's `ros` extra, or use `--engine fast`"


def require_ros(arguments: Sequence[str]) -> None:
    """Build what has changed. If this process cannot see the build, start it again with it."""
    if reason := ros_missing():
        raise SetupError(reason)
    # An urgent command tries all the same, and gives the cause if it fails.
    if security.has_keystore() and wheels.installed() and arguments[0] not in URGENT_COMMANDS:
        raise SetupError(
            f"`ta {arguments[0]}` did nothing: ROS_SECURITY_ENABLE is true, but the private ROS 2 "
            "has no DDS-Security; source a ROS 2 that has, or unset it"
        )
    sources = share_path("src")
    folder = _build_folder(sources)
    if folder is None:
        return
    env = dict(os.environ)
    if wheels.installed():
        wheels.activate(env)
    install = folder / "install"
    if arguments[0] not in URGENT_COMMANDS:
        build(sources, folder, env)
    if str(install) not in entries(os.environ, "AMENT_PREFIX_PATH"):
        activate_build(folder, env)
        become([sys.executable, "-c", _TA, *arguments], env)


def _build_folder(sources: Path) -> Path | None:
    """Return where to build, or None if the user's own workspace provides the messages."""
    private = Path(sys.prefix).resolve().parent
    if private.parent == (sources.parent / ".ta").resolve():  # this checkout's `./ta`
        return private
    messages = find_spec("ta_interfaces")
    if messages and messages.origin:
        return None
    if not sources.is_dir():
        raise SetupError("ta_interfaces is not found; source your workspace's install/setup.bash")
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    rclpy = find_spec("rclpy")
    return cache / "target-assignment" / digest(sources, sys.version, rclpy and rclpy.origin)


def build(sources: Path, folder: Path, env: Mapping[str, str]) -> None:
    if not stale_packages(sources, folder):
        return
    with exclusively(folder):
        stale = stale_packages(sources, folder)  # another process may have built them by now
        if not stale:
            return
        check_tools(env)
        if wheels.installed():
            wheels.repair()
        note = "; the messages take about a minute" if "ta_interfaces" in stale else ""
        say(f"building {', '.join(stale)} with colcon{note}")
        for name in stale:
            _stamp(folder, name).unlink(missing_ok=True)
            for link in (
                *folder.glob(f"build/{name}/*/*"),
                *folder.glob(f"install/share/{name}/*/*"),
            ):
                if not link.exists():  # its source was deleted, which colcon does not survive
                    link.unlink()
        if not succeeds(_colcon(sources, list(stale)), _without(folder / "install", env), folder):
            raise SetupError(f"the build failed; see above, or {folder / 'log' / 'latest_build'}")
        for name, state in stale.items():
            _stamp(folder, name).write_text(state)


def stale_packages(sources: Path, folder: Path) -> dict[str, str]:
    """Return the packages to build, each with a digest of what its build depends on."""
    stale = {}
    for package in sorted(manifest.parent for manifest in sources.glob("*/package.xml")):
        if (package / "setup.py").exists():
            read = [*package.glob("setup.*"), package / "package.xml"]
            linked = [*(package / "config").glob("**/*.*"), *package.glob("launch/*.py")]
        else:
            read, linked = [path for path in package.rglob("*") if path.is_file()], []
        state = digest([(path, path.read_bytes()) for path in sorted(read)], sorted(linked))
        if not stamped(_stamp(folder, package.name), state):
            stale[package.name] = state
    return stale


def check_tools(env: Mapping[str, str]) -> None:
    for tool in (env.get("CXX") or "c++", env.get("CC") or "cc", "make"):
        if not shutil.which(tool.split()[0], path=env.get("PATH")):
            raise SetupError(
                f"building the ROS messages needs a C++ compiler and make, and `{tool}` is "
                "missing; run `sudo apt install build-essential`, or use `--engine fast`"
            )
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        raise SetupError("Python's headers are missing; run `sudo apt install python3-dev`")
    if not find_spec("colcon_core"):
        raise SetupError("colcon is missing; install this package's `build` extra")


def _stamp(folder: Path, package: str) -> Path:
    return folder / "install" / f".{package}.built"


def _colcon(sources: Path, packages: list[str]) -> list[str]:
    return [
        *(sys.executable, "-m", "colcon", "--log-level", "error", "build"),
        *("--base-paths", str(sources), "--packages-select", *packages),
        *("--merge-install", "--symlink-install", "--event-handlers", "desktop_notification-"),
        *("--cmake-args", "--no-warn-unused-cli", "-Wno-dev", "-DBUILD_TESTING=OFF"),
        f"-DPython3_EXECUTABLE={sys.executable}",
        f"-DTA_UNITY_BUILD={'ON' if wheels.installed() else 'OFF'}",  # tried with these alone
    ]


def _without(install: Path, env: Mapping[str, str]) -> dict[str, str]:
    """Return `env` without our own install, which colcon would take for an underlay."""
    cleaned = dict(env, PYTHONWARNINGS="ignore")
    for name in PREFIX_PATHS:
        cleaned[name] = os.pathsep.join(e for e in entries(env, name) if e != str(install))
    return cleaned
