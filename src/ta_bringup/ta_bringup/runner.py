"""Runs a plan as child processes, and ends them all when it returns."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from ta_bringup.plan import NodeSpec
from ta_ros.signals import SUSPENDING

_GRACE = 3.5  # seconds from SIGTERM to SIGKILL


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Collect SIGINT, SIGTERM and SIGHUP in a list, instead of ending on them."""
    caught: list[int] = []
    names = ("SIGINT", "SIGTERM", "SIGHUP")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    before = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in numbers
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    try:
        yield caught
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def command_line(spec: NodeSpec) -> list[str]:
    line = [sys.executable, "-m", f"{spec.package}.{spec.executable}", *spec.arguments]
    line += ["--ros-args", *spec.ros_arguments]
    for name, value in spec.parameters.items():
        line += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    namespace = {"__ns": spec.namespace} if spec.namespace else {}
    for name, target in {**namespace, **spec.remappings}.items():
        line += ["-r", f"{name}:={target}"]
    return line


def child_environment(environment: Mapping[str, str] | None) -> dict[str, str]:
    """Return `environment`, or this process's, for a node that is to end if this process dies."""
    return {**(os.environ if environment is None else environment), "TA_PARENT": str(os.getpid())}


def run_plan(
    plan: Sequence[NodeSpec],
    *,
    environment: Mapping[str, str] | None = None,
    on_exit: Callable[[NodeSpec, int], None] | None = None,
    quiet: bool = False,
    forward_suspend: bool = False,
) -> int | None:
    """Run until a process exits or a signal comes, and then end the rest.

    Return the status of the first to exit, or None for a signal. `on_exit` is called for that exit
    before the others are stopped. With `quiet`, their standard output goes to standard error.
    With `forward_suspend`, a signal such as Ctrl-Z suspends them too, as under `ros2 launch`.
    """
    children: list[subprocess.Popen[bytes]] = []
    with caught_signals() as signals, _blocked(SUSPENDING if forward_suspend else frozenset()):
        try:
            for spec in plan:
                children.append(
                    subprocess.Popen(
                        command_line(spec),
                        env=child_environment(environment),
                        stdin=subprocess.DEVNULL,
                        stdout=2 if quiet or not spec.leads else None,
                        start_new_session=True,  # Ctrl-C comes here, and is passed on once
                    )
                )
            while not signals:
                for spec, child in zip(plan, children, strict=True):
                    if (status := child.poll()) is not None and spec.is_needed:
                        if on_exit:
                            on_exit(spec, status)
                        return status
                if forward_suspend and SUSPENDING and SUSPENDING & signal.sigpending():
                    _suspend(children)
                time.sleep(0.05)
            return None
        finally:
            _stop(children)


@contextmanager
def _blocked(numbers: frozenset[int]) -> Iterator[None]:
    """Keep these signals pending, here and in a child until it is able to handle them."""
    if numbers:
        signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        if numbers:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)


def _suspend(children: Sequence[subprocess.Popen[bytes]]) -> None:
    """Suspend the children and this process, until SIGCONT. That discards the pending signal."""
    for child in children:
        child.send_signal(signal.SIGTSTP)
    os.kill(os.getpid(), signal.SIGSTOP)
    for child in children:
        child.send_signal(signal.SIGCONT)


def _stop(children: Sequence[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + _GRACE
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(max(0.0, deadline - time.monotonic()))
    for child in children:
        child.kill()
        child.wait()
