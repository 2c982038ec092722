"""Finds a Gazebo, and a Python that can talk to it. It installs nothing."""

from __future__ import annotations

import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ta_core.model.errors import InputError
from ta_sim.gazebo import adapter

HOW_TO_GET = (
    "install Gazebo Harmonic with its Python bindings (gz-harmonic and python3-gz-transport13), "
    "or put micromamba, mamba or conda on PATH"
)
_KEPT = ("HOME", "LANG", "DISPLAY", "XAUTHORITY", "WAYLAND_DISPLAY", "XDG_RUNTIME_DIR", "TMPDIR")


class Gazebo(NamedTuple):
    gz: Path
    python: Path

    def variables(self) -> dict[str, str]:
        """Return an environment for it: on loopback, and in a partition of its own."""
        prefix, variables = self.gz.parents[1], dict(os.environ)
        if (prefix / "conda-meta").is_dir():  # it has all its libraries, which ROS's must not hide
            variables = {name: os.environ[name] for name in _KEPT if name in os.environ}
            variables |= {
                "CONDA_PREFIX": str(prefix),
                "PATH": os.pathsep.join([str(prefix / "bin"), os.defpath]),
                "OGRE2_RESOURCE_PATH": str(prefix / "lib" / "OGRE-Next"),
            }
        variables.pop("GZ_RELAY", None)
        return variables | {"GZ_IP": "127.0.0.1", "GZ_PARTITION": f"ta_{secrets.token_hex(8)}"}

    def works(self) -> bool:
        """Return whether the bindings load, and `gz` has the simulator."""
        for command in (
            [str(self.python), "-I", adapter.__file__],
            [str(self.gz), "sim", "--version"],
        ):
            try:
                subprocess.run(
                    command, env=self.variables(), capture_output=True, timeout=120, check=True
                )
            except (OSError, subprocess.SubprocessError):
                return False
        return True


def private_prefix() -> Path:
    """Return where `ta setup --gazebo` installs: in a checkout's .ta/, or in the user's cache."""
    for folder in Path(__file__).resolve().parents:
        if (folder / "ta").is_file() and (folder / "src" / "ta_sim").is_dir():
            return folder / ".ta" / "gazebo"
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "target-assignment" / "gazebo"


def find_gazebo() -> Gazebo | None:
    """Return that of $TA_GAZEBO if it is set; else the private one, or the one on PATH."""
    return next(filter(Gazebo.works, _candidates()), None)


def require_gazebo() -> Gazebo:
    if found := find_gazebo():
        return found
    if prefix := os.environ.get("TA_GAZEBO"):
        raise InputError(f"TA_GAZEBO is {prefix}, but no Gazebo with Python bindings works there")
    raise InputError("no Gazebo with Python bindings was found; run `./ta setup --gazebo`")


def _candidates() -> Iterator[Gazebo]:
    commands = [private_prefix() / "bin" / "gz", *map(Path, filter(None, [shutil.which("gz")]))]
    if prefix := os.environ.get("TA_GAZEBO"):
        commands = [Path(prefix).expanduser().absolute() / "bin" / "gz"]
    for gz in filter(Path.is_file, commands):
        pythons = gz.with_name("python3"), Path("/usr/bin/python3"), Path(sys.executable)
        yield from (Gazebo(gz, python) for python in dict.fromkeys(pythons) if python.is_file())
