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

from ta_core.errors import InputError
from ta_robot.member import Member

_MANY_ENDPOINTS = 200  # leaving the graph in good order takes time that is quadratic in these


def make_executor() -> Executor:
    """Return the events executor, whose cost does not grow with idle nodes, where it exists."""
    try:
        from rclpy.experimental import EventsExecutor
    except ImportError:
        return SingleThreadedExecutor()
    return EventsExecutor()


def run(make_nodes: Callable[[], Iterable[Member]]) -> None:
    """Spin the nodes until SIGINT, SIGTERM or a node's `exit_status`; close them; and exit.

    A signal only sets a flag. So the nodes can still publish as they close, and the second
    SIGINT that `ros2 launch` sends does not cut that short.
    """
    signals: list[int] = []
    _on_signals(
        lambda *_: os._exit(0)
    )  # making many nodes takes long, and there is nothing to close
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = make_executor()
    nodes: list[Member] = []
    try:
        nodes += make_nodes()
        _on_signals(lambda number, _: signals.append(number))
        for node in nodes:
            executor.add_node(node)
        gc.freeze()
        while not signals and nodes[0].exit_status is None:
            executor.spin_once(timeout_sec=0.1)  # the events executor's spin() ignores signals
    except InputError as error:
        print(f"ta: error: {error}", file=sys.stderr)
        _leave(nodes, 2)
    except BaseException:
        for node in nodes:
            node.close()
        raise
    _leave(nodes, None)


def _on_signals(handler: Callable[[int, object], None]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def _leave(nodes: list[Member], status: int | None) -> None:
    for node in nodes:
        node.close()
    if status is None:
        status = nodes[0].exit_status or 0
    if sum(len([*node.publishers, *node.subscriptions]) for node in nodes) < _MANY_ENDPOINTS:
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)
