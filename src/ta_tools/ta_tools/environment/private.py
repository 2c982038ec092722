"""The Python environment of `./ta`: .ta/<ROS distribution>-py<version>/ in the checkout.

`./ta` makes or updates it under a lock, and replaces itself with that environment's `ta`. For a
command that needs ROS, `workspace` then builds what has changed. Both write only to standard
error. `estop` and `pause` skip both, and install only if they find no rclpy at all.
"""

from __future__ import annotations

import os
import shutil
import site
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ta_tools.environment import wheels
from ta_tools.environment.steps import (
    URGENT_COMMANDS,
    SetupError,
    activate_build,
    become,
    digest,
    entries,
    exclusively,
    prepend,
    say,
    stamped,
    succeeds,
)

_UV = "uv==0.13.15"
_WARM_UP = "from ta_core.matching import warm_up; warm_up()"
_URGENT_TA = (
    "import sys; sys.path[:] = filter(None, sys.path); "
    "from ta_bringup import commands, dispatch; "
    "sys.exit(dispatch.run_command(None, dispatch.find_commands(commands)))"
)


class Recipe(NamedTuple):
    """What to install, and where."""

    folder: Path
    extras: tuple[str, ...]
    pins: tuple[Path, ...]
    sourced: bool = False  # on top of the packages of this Python, which a ROS 2 was built with

    @property
    def venv(self) -> Path:
        return self.folder / "venv"

    @property
    def python(self) -> Path:
        return self.venv / "bin" / "python"

    @property
    def site_packages(self) -> Path:
        return Path(sysconfig.get_path("purelib", "posix_prefix", {"base": str(self.venv)}))


def enter(checkout: str, arguments: Sequence[str]) -> int:
    """Become the environment's `ta`, installing it first if need be. Return only on failure."""
    root = Path(checkout)
    try:
        recipe = choose(root, os.environ)
        if arguments and arguments[0] in URGENT_COMMANDS:
            _run_without_setup(root, recipe, arguments)
        env = _variables(root, recipe)
        _update(root, recipe, env)
    except SetupError as error:
        say(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        say("interrupted")
        return 130
    become([recipe.venv / "bin" / "ta", *arguments], env)


def _run_without_setup(root: Path, recipe: Recipe, arguments: Sequence[str]) -> None:
    """Become a command of `ta_bringup`, on any rclpy at hand. Return only if there is none.

    The code comes from the checkout, so the environment may be stale, or in mid-build.
    """
    if recipe.sourced:
        python = recipe.python if recipe.python.exists() else Path(sys.executable)
        env = _variables(root, recipe)
    else:
        others = (recipe._replace(folder=folder) for folder in sorted(root.glob(".ta/*")))
        usable = (
            each
            for each in (recipe, *others)
            if each.python.exists() and (each.venv / "share" / "rclpy").is_dir()
        )
        if not (found := next(usable, None)):
            return
        recipe, python, env = found, found.python, _variables(root, found)
        prepend(env, "AMENT_PREFIX_PATH", recipe.venv)
    activate_build(recipe.folder, env)
    for setup in root.glob("src/*/setup.py"):
        prepend(env, "PYTHONPATH", setup.parent)
    env["OPENBLAS_NUM_THREADS"] = "1"  # rclpy loads NumPy, whose idle threads would take the CPU
    become([python, "-c", _URGENT_TA, *arguments], env)


def choose(root: Path, env: Mapping[str, str]) -> Recipe:
    """Use the sourced ROS 2 if there is one, otherwise the wheels, otherwise no ROS at all."""
    python = f"py{sys.version_info.major}.{sys.version_info.minor}"
    home, pins = root / ".ta", root / "requirements"
    extras = ("test",)
    distro = env.get("TA_ROS_DISTRO", "").lower()
    if distro and distro not in wheels.EXTRAS:
        raise SetupError(f"TA_ROS_DISTRO is {distro!r}; choose {' or '.join(wheels.EXTRAS)}")
    for prefix in map(Path, entries(env, "AMENT_PREFIX_PATH")):
        if (prefix / "share" / "rclpy").is_dir() and home not in prefix.parents:
            if distro:
                raise SetupError(
                    f"TA_ROS_DISTRO chooses wheels, but the ROS 2 in {prefix} is sourced; "
                    "unset it, or use a shell with no ROS 2"
                )
            name = f"sourced-{digest(prefix)[:6]}-{python}"
            return Recipe(home / name, (*extras, "build"), (), sourced=True)
    if wheels.unsupported():
        return Recipe(home / f"no-ros-{python}", extras, ())
    distro = distro or "jazzy"
    return Recipe(
        home / f"{distro}-{python}",
        (*extras, wheels.EXTRAS[distro]),
        (pins / "python.txt", pins / f"{distro}.txt"),
    )


def _variables(root: Path, recipe: Recipe) -> dict[str, str]:
    env = dict(os.environ)
    if recipe.sourced:  # `ros2 launch` reads our launch files with its own Python
        prepend(env, "PYTHONPATH", recipe.site_packages)
    elif sys.prefix != str(recipe.venv) and wheels.RESTARTED in env:
        # This Python has ROS wheels of its own, whose libraries must not mix with ours.
        del env[wheels.RESTARTED]
        others = (sys.prefix + os.sep, str(root / ".ta"))
        for name in ("LD_LIBRARY_PATH", "AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "PYTHONPATH"):
            env[name] = os.pathsep.join(e for e in entries(env, name) if not e.startswith(others))
    prepend(env, "PATH", recipe.venv / "bin")
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # or every node compiles NumPy and rclpy anew
    return env


def _update(root: Path, recipe: Recipe, env: Mapping[str, str]) -> None:
    inputs = [path.read_bytes() for path in (root / "pyproject.toml", *recipe.pins)]
    state, stamp = digest(recipe, inputs), recipe.venv / "installed"
    if stamped(stamp, state) and recipe.python.exists():
        return
    with exclusively(recipe.folder):
        _create(root, recipe, env)
        if not stamped(stamp, state):  # another process may have installed it by now
            _install(root, recipe, env)
            say("compiling the solver")
            succeeds([recipe.python, "-c", _WARM_UP], env, root)
            stamp.write_text(state)


def _create(root: Path, recipe: Recipe, env: Mapping[str, str]) -> None:
    """Make the empty environment. One that was moved, or whose Python is gone, is made again."""
    state, stamp = digest(recipe.folder), recipe.venv / "created"
    if stamped(stamp, state) and recipe.python.exists():
        return
    if not find_spec("ensurepip"):
        raise SetupError("Python's venv module is missing; run `sudo apt install python3-venv`")
    if recipe.sourced and not succeeds([sys.executable, "-c", "import rclpy"], env, root):
        raise SetupError(
            f"the sourced ROS 2 does not load in {sys.executable}; "
            "use the Python that it was built for, as in `/usr/bin/python3 ta ...`"
        )
    say(f"making a private environment in {recipe.folder}")
    for stale in filter(Path.is_dir, recipe.folder.iterdir()):
        shutil.rmtree(stale)
    if not succeeds([sys.executable, "-m", "venv", recipe.venv], env, root):
        raise SetupError(f"cannot make a virtual environment in {recipe.venv}; see above")
    if recipe.sourced:  # --system-site-packages would miss those of an enclosing venv
        (recipe.site_packages / "sourced.pth").write_text("\n".join(site.getsitepackages()) + "\n")
    stamp.write_text(state)


def _install(root: Path, recipe: Recipe, env: Mapping[str, str]) -> None:
    say("installing Python packages; this happens once, and again when their list changes")
    python = recipe.python
    pip: list[str | Path] = [python, "-m", "pip", "install", "--disable-pip-version-check"]
    wanted = ["--editable", f".[{','.join(recipe.extras)}]"]
    wanted += [f"--constraint={path.relative_to(root)}" for path in recipe.pins]
    if recipe.sourced:
        from importlib import metadata  # slow to import, and seldom needed

        # Its messages were compiled against this NumPy. Only pip sees what is installed already.
        wanted += [f"numpy=={found.version}" for found in metadata.distributions(name="numpy")][:1]
    elif succeeds([*pip, "--quiet", _UV], env, root):
        uv: list[str | Path] = [recipe.venv / "bin" / "uv", "pip", "install", "--python", python]
        if succeeds([*uv, "--quiet", *wanted], env, root):
            return
        say("trying again with pip, which is slower but reads your pip configuration")
    if not succeeds([*pip, *wanted], env, root):
        raise SetupError("the packages did not install; see above, and check the network")
