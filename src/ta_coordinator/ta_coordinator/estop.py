"""Sends the emergency stop, and collects a confirmation from every robot that is known.

The stop needs only standard messages. It goes out even if `ta_interfaces` is missing or half built.
"""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from std_msgs.msg import Empty

from ta_coordinator.remote import operator_node
from ta_core.model.result import named
from ta_ros import security
from ta_ros.operator_api import EMERGENCY, stop_reports

PERIOD = 0.02  # seconds between two stops, as any one may be lost
STATION_WAIT = 1.5  # seconds from the first stop, for which a base station may stay undiscovered
INTERIM_AFTER = 2.0  # seconds
STALL = 0.03  # seconds with no new subscriber, after which another participant is added
MAX_SENDERS = 12
MAX_FLEET = 10_000  # ids from here on are taken for corrupt


class StopOutcome(Enum):
    """What is known of one robot. The value is for people."""

    STOPPED = "stopped"
    BASE_UNREACHABLE = "NOT STOPPED, as its base takes no commands"
    NO_ANSWER = "NOT CONFIRMED"


@dataclass
class StopResult:
    """Who has confirmed an emergency stop."""

    robots: dict[int, StopOutcome] = field(default_factory=dict)  # every robot that is known
    station: bool = False  # whether a base station holds the stop
    readable: bool = True  # False: `ta_interfaces` did not load, so no report can be read

    @property
    def confirmed(self) -> bool:
        """Whether some robot is known, and all that are have stopped."""
        return set(self.robots.values()) == {StopOutcome.STOPPED}

    def expect(self, robot: int) -> None:
        if 0 <= robot < MAX_FLEET:
            self.robots.setdefault(robot, StopOutcome.NO_ANSWER)

    def record(self, report: Any) -> None:
        """Update the result from a `ta_interfaces/StopReport`."""
        for robot in range(min(report.fleet_size, MAX_FLEET)):
            self.expect(robot)
        if report.source == report.STATION:
            self.station = True
        elif 0 <= report.robot < MAX_FLEET:
            stopped = report.outcome == report.STOPPED
            self.robots[report.robot] = (
                StopOutcome.STOPPED if stopped else StopOutcome.BASE_UNREACHABLE
            )

    def summary(self) -> str:
        """Return one line that names every known robot."""
        parts = []
        for outcome in StopOutcome:
            if ids := sorted(robot for robot, its in self.robots.items() if its is outcome):
                parts.append(f"{named('robot', ids, len(ids))} {outcome.value}")
        if not self.readable:
            parts.append(
                "the stop was sent, but no answer can be read until ta_interfaces is built"
            )
            return "; ".join(parts)
        station = "the base station holds the stop until reset"
        parts = parts or ["no robot confirmed the stop"]
        return "; ".join([*parts, station if self.station else "no base station answered"])


class _Sender:
    """One node that publishes the stop, and records in `result` what it hears."""

    def __init__(self, node: Node, result: StopResult) -> None:
        self._node, self._result = node, result
        with security.explained(security.OPERATOR):
            self.publisher = EMERGENCY.publisher(node)
        try:
            stop_reports().subscribe(node, result.record)
        except Exception:  # a stale or half-built package can raise anything
            result.readable = False
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)

    def listen(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            self._executor.spin_once(timeout_sec=left)
        for name, namespace in self._node.get_node_names_and_namespaces():
            if match := re.fullmatch(r"/robot_([0-9]+)/(robot|watchdog)", f"{namespace}/{name}"):
                self._result.expect(int(match[1]))


def emergency_stop(
    node: Node,
    timeout: float,
    on_interim: Callable[[StopResult], None],
    alone_for: float = math.inf,
) -> StopResult:
    """Repeat the stop until every known robot has confirmed it, or for `timeout` seconds.

    A robot is known if it is in the ROS graph, or in the config of any node that answers.
    `on_interim` is called once, if the stop is still unconfirmed after `INTERIM_AFTER` seconds.
    It gives up after `alone_for` seconds if it has found nobody at all.

    Fast DDS announces a new participant before it listens, and each peer replies only once. A peer
    whose reply is lost stays unknown for up to 3 s. So whenever discovery stalls with an answer
    missing, the stop is also sent from one more participant, to which every peer replies anew.
    """
    result = StopResult()
    senders = [_Sender(node, result)]
    began = progress_at = time.monotonic()
    matched, interim_at = 0, INTERIM_AFTER
    while (elapsed := time.monotonic() - began) < timeout:
        for sender in senders:
            sender.publisher.publish(Empty())
        for sender in senders:
            sender.listen(PERIOD / len(senders))
        if result.confirmed and (result.station or elapsed > STATION_WAIT):
            break
        if elapsed > alone_for and not (result.robots or result.station or matched):
            break
        if (most := max(each.publisher.get_subscription_count() for each in senders)) > matched:
            matched, progress_at = most, time.monotonic()
        elif len(senders) < MAX_SENDERS and time.monotonic() - progress_at > STALL:
            senders.append(_Sender(operator_node(Context()), result))
            progress_at = time.monotonic()
        if elapsed > interim_at:
            interim_at = timeout
            on_interim(result)
    return result
