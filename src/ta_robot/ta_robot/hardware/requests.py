"""A service client that never blocks, and never has more than one request waiting."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node


class Requester:
    """A new request replaces the one before, whose answer is then ignored."""

    def __init__(self, node: Node, service_type: Any, name: str) -> None:
        self.request = service_type.Request
        self._client = node.create_client(service_type, name)
        self._pending: Any = None

    @property
    def is_ready(self) -> bool:
        return bool(self._client.service_is_ready())

    def call(self, request: Any, on_answer: Callable[[Any], None] = lambda _: None) -> None:
        def on_done(future: Any) -> None:
            if future is self._pending:
                on_answer(future.result())

        if self._pending is not None:
            self._client.remove_pending_request(self._pending)
        self._pending = self._client.call_async(request)
        self._pending.add_done_callback(on_done)
