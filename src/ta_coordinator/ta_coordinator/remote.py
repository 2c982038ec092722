"""A client of a mission's services, for `ta start`, `ta target` and their siblings."""

from __future__ import annotations

import os
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import count
from typing import Any

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

from ta_ros.operator_api import COMMAND, START_FLEET, Answer, OperatorCommand
from ta_ros.security import OPERATOR, explained

REPEAT = 0.5  # seconds after which a request is sent again
_DISCOVERY = 0.3  # seconds from finding one of a node's services to finding another
_NUMBERS = count()


def operator_node(context: Context | None = None) -> Node:
    """Start rclpy, and return a node with no endpoints to hold up its discovery.

    With a new `context`, the node is a DDS participant of its own.
    """
    arguments = ["--ros-args", "--enclave", OPERATOR]
    rclpy.init(args=arguments, context=context, signal_handler_options=SignalHandlerOptions.NO)
    return rclpy.create_node(
        f"operator_{os.getpid()}_{next(_NUMBERS)}",
        context=context,
        start_parameter_services=False,
        enable_rosout=False,
        parameter_overrides=[Parameter("start_type_description_service", value=False)],
    )


def is_served(node: Node, command: OperatorCommand, timeout: float) -> bool:
    """Return whether a mission that takes `command` is found within `timeout`."""
    from std_srvs.srv import Trigger  # not at the top, where an emergency stop would wait for it

    return bool(_client(node, Trigger, command.service).wait_for_service(timeout))


def call(
    node: Node, command: OperatorCommand, timeout: float, *, retry: bool = False, by: str = ""
) -> Answer | None:
    """Return the mission's answer, or None if none came. With `retry`, repeat if refused.

    Only `Command` says `by` whom. The standard service will do where that is not built or served.
    """
    from std_srvs.srv import Trigger

    deadline = time.monotonic() + timeout
    asked = Trigger, command.service, Trigger.Request()
    with suppress(Exception):  # a stale or half-built package can raise anything
        from ta_interfaces.srv import Command

        typed = _client(node, Command, COMMAND)
        if by and is_served(node, command, timeout) and typed.wait_for_service(_DISCOVERY):
            asked = Command, COMMAND, Command.Request(command=command.value, by=by)
    return _answer(request(node, *asked, deadline - time.monotonic(), retry))


def start_fleet(node: Node, without: Sequence[int], ready: bool, timeout: float) -> Answer | None:
    """Start part of the fleet, as soon as it can. Return the answer, as `call` does."""
    from ta_interfaces.srv import StartFleet

    message = StartFleet.Request(without=without, ready=ready)
    return _answer(request(node, StartFleet, START_FLEET, message, timeout, retry=True))


def request(
    node: Node, kind: Any, service: str, message: Any, timeout: float, retry: bool = False
) -> Any:
    """Repeat a request until it is answered. Return the last response, or None if none came."""
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    client = _client(node, kind, service)
    responses: list[Any] = []
    next_request = time.monotonic()
    deadline = next_request + timeout
    while (now := time.monotonic()) < deadline:
        if now >= next_request and client.service_is_ready():
            next_request = now + REPEAT
            client.call_async(message).add_done_callback(
                lambda call: responses.append(call.result())
            )
        executor.spin_once(timeout_sec=0.02)
        if responses and (not retry or responses[-1].success):
            break
    executor.remove_node(node)
    executor.shutdown()
    return responses[-1] if responses else None


@cache
def _client(node: Node, kind: Any, service: str) -> Any:
    with explained(OPERATOR):
        return node.create_client(kind, service)


def _answer(response: Any) -> Answer | None:
    return None if response is None else Answer(response.success, response.message)
