"""Slow set-up steps: done once, by one process at a time, with progress on standard error."""

from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn

URGENT_COMMANDS = ("estop", "pause")  # they wait for no build, and need none
PREFIX_PATHS = ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH", "COLCON_PREFIX_PATH")


class SetupError(Exception):
    """The machine is not ready. The message is one line that says what to do."""


def say(message: str) -> None:
    try:
        print(f"ta: {message}", file=sys.stderr, flush=True)
    except OSError:  # as after `2>&1 | head -1`; the step and its children go on unheard
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def stamped(stamp: Path, state: str) -> bool:
    """Return whether the step that writes `stamp` last succeeded with its inputs in `state`."""
    return stamp.is_file() and stamp.read_text() == state


@contextmanager
def exclusively(folder: Path) -> Iterator[None]:
    """Hold the lock on `folder`. Meanwhile SIGTERM acts as Ctrl-C, so that it ends the step."""
    import fcntl  # not on Windows, where the command line has to load all the same

    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("w")
    except OSError as error:
        raise SetupError(f"cannot write to {folder}: {error.strerror}") from None
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("waiting for another `ta` to finish setting up")
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def succeeds(command: Sequence[str | Path], env: Mapping[str, str], cwd: Path) -> bool:
    """Run a step with its output on standard error. If interrupted, end all that it started."""
    with subprocess.Popen(
        command, env=env, cwd=cwd, stdin=subprocess.DEVNULL, stdout=2, start_new_session=True
    ) as process:
        try:
            return process.wait() == 0
        except KeyboardInterrupt:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise


def prepend(env: dict[str, str], variable: str, path: str | Path) -> None:
    others = [entry for entry in entries(env, variable) if entry != str(path)]
    env[variable] = os.pathsep.join([str(path), *others])


def entries(env: Mapping[str, str], variable: str) -> list[str]:
    """Return the entries of a variable such as PATH."""
    return [entry for entry in env.get(variable, "").split(os.pathsep) if entry]


def activate_build(folder: Path, env: dict[str, str]) -> None:
    """Do what `folder`/install/local_setup.sh does. That script fails if its path holds a space."""
    install = folder / "install"
    for name in PREFIX_PATHS:
        prepend(env, name, install)
    prepend(env, "LD_LIBRARY_PATH", install / "lib")
    for pattern in ("install/lib/python*/*-packages", "install/local/lib/python*/*-packages"):
        for packages in folder.glob(pattern):
            prepend(env, "PYTHONPATH", packages)
    for linked in folder.glob("build/*/*.egg-info"):
        prepend(env, "PYTHONPATH", linked.parent)


def become(command: Sequence[str | Path], env: Mapping[str, str]) -> NoReturn:
    """Replace this process, so that signals and the exit status are the command's own."""
    sys.stdout.flush()
    if hasattr(signal, "SIGPIPE"):  # Python ignores it, and the command would inherit that
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execvpe(command[0], tuple(command), env)
