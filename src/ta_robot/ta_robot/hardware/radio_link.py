"""A physical robot's end of the radio: its transmitter, its peers and its traffic."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Iterable

from ta_core.model.transmissions import Transmission, size
from ta_robot.node import RobotNode
from ta_ros import topics
from ta_ros.endpoints import publisher_count
from ta_ros.wire import encode

DISCOVERY = 15.0  # seconds for which a start waits for the next robot that may be out of range


class RadioLink:
    """Call `check` now and then."""

    def __init__(self, node: RobotNode, *, relayed: bool) -> None:
        self.relayed = relayed
        self.peers = 0
        self.traffic: Counter[str] = Counter()  # by the names of Telemetry's fields
        self._node, self._peer_found_at = node, time.monotonic()
        self._transmitters = {
            form: (tx if relayed else direct).publisher(node)
            for form, tx, _, direct in node.channels
        }

    def send(self, packets: Iterable[Transmission]) -> None:
        for packet in packets:
            self._transmitters[type(packet)].publish(encode(packet))
            self.traffic.update(packets_sent=1, bytes_sent=size(packet))

    def count_heard(self, packet: Transmission) -> None:
        self.traffic.update(packets_heard=1, bytes_heard=size(packet))

    def check(self) -> str:
        """Count the peers, and return what is wrong with the link to the relay, or ""."""
        transmitters, receivers = self._transmitters.values(), self._node.receivers
        ends = [transmitter.get_subscription_count() for transmitter in transmitters]
        ends += map(publisher_count, receivers)
        if (peers := max(min(ends) - 1, 0)) != self.peers:
            self.peers, self._peer_found_at = peers, time.monotonic()
        return topics.unmatched([*transmitters, *receivers]) if self.relayed else ""

    def discovering(self, others: int) -> str:
        """Return why the start must wait for discovery, or "". Only known robots are avoided."""
        searching = time.monotonic() - self._peer_found_at < DISCOVERY
        if not self.relayed and self.peers < others and searching:
            return f"has found {self.peers} of the {others} other robots so far"
        return ""
