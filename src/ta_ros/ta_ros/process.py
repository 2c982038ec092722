"""What every process does around its nodes: start, spin, and stop quietly on a signal."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterable

import rclpy
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from ta_core.model.errors import InputError
from ta_ros.nodes import MissionNode

_MANY_ENDPOINTS = 200  # leaving the graph in good order takes time that is quadratic in these


def _make_executor() -> Executor:
    """Return the events executor, whose cost does not grow with idle nodes, where it exists."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def run(make_nodes: Callable[[], Iterable[MissionNode]]) -> None:
    """Spin the nodes until SIGINT, SIGTERM or a node's `exit_status`; close them; and exit.

    A signal only sets a flag. So the nodes can still publish as they close, and the second
    SIGINT that `ros2 launch` sends does not cut that short.
    """
    _on_signals(lambda *_: os._exit(0))  # until the nodes are made, there is nothing to close
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    nodes: list[MissionNode] = []
    try:
        nodes += make_nodes()
        _spin(nodes)
        status = nodes[0].exit_status or 0
    except InputError as error:
        print(f"ta: error: {error}", file=sys.stderr)
        status = 2
    if sum(len([*node.publishers, *node.subscriptions]) for node in nodes) < _MANY_ENDPOINTS:
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


def _spin(nodes: list[MissionNode]) -> None:
    signals: list[int] = []
    _on_signals(lambda number, _: signals.append(number))
    executor = _make_executor()
    for node in nodes:
        executor.add_node(node)
    orphaned = _orphan_check()
    gc.freeze()
    try:
        while not (signals or orphaned()) and nodes[0].exit_status is None:
            executor.spin_once(timeout_sec=0.1)  # the events executor's spin() ignores signals
    finally:
        for node in nodes:
            node.close()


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


def _on_signals(handler: Callable[[int, object], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)
