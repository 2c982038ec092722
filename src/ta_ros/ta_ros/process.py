"""The main loop of a node's process: start rclpy, spin, and exit cleanly on a signal."""

from __future__ import annotations

import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from ta_core.model.errors import InputError
from ta_ros import security, signals
from ta_ros.endpoints import drain_queues, needs_message_info
from ta_ros.nodes import MissionNode

_MANY_ENDPOINTS = 200  # leaving the graph in good order takes time that is quadratic in these


def _make_executor(nodes: list[MissionNode]) -> Executor:
    """Return the events executor if possible, as its cost does not grow with idle nodes."""
    if any(map(needs_message_info, nodes)):  # Jazzy's events executor crashes on such a callback
        return SingleThreadedExecutor()
    if any(node.sim_time for node in nodes):  # the usual executor is the proven one on /clock
        return SingleThreadedExecutor()
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def run(make_nodes: Callable[[], Iterable[MissionNode]], *, local_topics: bool = True) -> None:
    """Spin the nodes until a signal or the first one's `exit_status`; close them; and exit.

    A signal only sets a flag. So the nodes can still publish as they close, and the second
    SIGINT that `ros2 launch` sends does not cut that short. Before a signal such as Ctrl-Z
    suspends the process, each node's `suspend` is called. Without `local_topics`, a simulation's
    DDS does not look for subscribers among the process's own nodes.
    """
    if not local_topics:
        os.environ["TA_IGNORE_LOCAL_ENDPOINTS"] = "true"
    signals.catch(signals.ENDING, lambda *_: os._exit(0))  # there is nothing to close yet
    signals.block_faults()
    nodes: list[MissionNode] = []
    try:
        with security.explained():
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
            nodes += make_nodes()
        _spin(nodes)
        status = nodes[0].exit_status or 0
    except InputError as error:
        with suppress(OSError):
            print(f"ta: error: {error}", file=sys.stderr)
        status = 2
    if sum(len([*node.publishers, *node.subscriptions]) for node in nodes) < _MANY_ENDPOINTS:
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):  # the terminal may be gone
            stream.flush()
    os._exit(status)


def _spin(nodes: list[MissionNode]) -> None:
    executor = _make_executor(nodes)  # first, as the events executor installs a SIGABRT handler
    if isinstance(executor, SingleThreadedExecutor):
        for node in nodes:
            drain_queues(node)
    requests = signals.Requests()
    orphaned = _orphan_check()
    with ExitStack() as closing:  # every node is closed, whichever raises
        for node in reversed(nodes):
            closing.callback(node.close)
        for node in nodes:
            executor.add_node(node)
        gc.freeze()
        while not (requests.end or orphaned()) and nodes[0].exit_status is None:
            if not requests.suspend:
                executor.spin_once(timeout_sec=0.1)  # the events executor's spin() ignores signals
                continue
            for node in nodes:
                node.suspend()
            while requests.suspend and not (requests.end or orphaned()):
                _stay_suspended(requests)


def _stay_suspended(requests: signals.Requests) -> None:
    """Wait for a while, or until SIGCONT.

    A node of a plan only sleeps. So DDS can still resend its last command, and the node can end if
    its suspended parent is killed. Any other really stops, as its shell is waiting for that.
    """
    if "TA_PARENT" in os.environ:
        time.sleep(0.05)
    else:
        os.kill(os.getpid(), signal.SIGSTOP)
        requests.suspend = False  # SIGCONT's handler may be late, if another thread took the signal


def _orphan_check() -> Callable[[], bool]:
    """Return a test for the death of the process that ran the plan, if one did.

    `ros2 launch` leaves its children running on SIGTERM, as anything does on SIGKILL.
    """
    owner, parent = os.environ.get("TA_PARENT", ""), os.getppid()
    if not owner.isdecimal():
        return lambda: False
    try:
        os.kill(int(owner), 0)  # it may have died before `parent` was read
    except OSError:
        return lambda: True
    return lambda: os.getppid() != parent
