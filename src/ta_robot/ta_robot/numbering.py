"""Ids for a strategy that needs its robots numbered from 0, when some are left out."""

from __future__ import annotations

from collections.abc import Collection

from ta_core.model.packets import EVERYONE
from ta_core.model.transmissions import Transmission


class Numbering:
    """The robots that take part come first, in order. Only a packet's header needs translating."""

    def __init__(self, robots: int, absent: Collection[int]) -> None:
        self._ids = sorted(range(robots), key=lambda robot: robot in absent)
        self.rank = {robot: rank for rank, robot in enumerate(self._ids)}

    def inward(self, packet: Transmission) -> Transmission:
        receiver = self.rank.get(packet.receiver, EVERYONE)
        return packet._replace(sender=self.rank[packet.sender], receiver=receiver)

    def outward(self, packet: Transmission) -> Transmission:
        known = 0 <= packet.receiver < len(self._ids)
        receiver = self._ids[packet.receiver] if known else packet.receiver
        return packet._replace(sender=self._ids[packet.sender], receiver=receiver)
