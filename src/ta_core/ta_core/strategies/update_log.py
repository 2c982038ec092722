"""Gives each neighbour all that a robot has learned, once, over a radio that loses packets.

A robot numbers the rows that it passes on. A packet holds those from `stage` up to `sequence`.
Whoever finds a gap between that and what it has had from the sender asks for the rest.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from itertools import takewhile

from ta_core.model.packets import EVERYONE, MAX_ROWS, Bid, Packet, RobotAt, TargetAt, Word
from ta_core.strategies.multipart import with_rows

Row = Bid | RobotAt | TargetAt | Word
ASK, ANSWER = "ask", "answer"
_ROWS_PER_PACKET = MAX_ROWS - 2  # leaves room for what the sender says of itself


class UpdateLog:
    """One robot's numbered rows, and how far it has received each neighbour's."""

    def __init__(self, round_trip: float) -> None:
        self._round_trip = round_trip
        self._rows: dict[int, Row] = {}  # by rising number, without those that were replaced
        self._latest: dict[Hashable, int] = {}  # by subject, the number of its row
        self._end = 0  # the next row's number
        self._broadcast_end = 0
        self._received_end: dict[int, int] = {}  # by sender, the first number that is missing
        self._asked_at: dict[int, float] = {}

    @property
    def has_news(self) -> bool:
        """Whether a row has been added since the last broadcast."""
        return self._broadcast_end < self._end

    def add(self, row: Row, subject: Hashable | None = None) -> None:
        """Append `row`, and delete any earlier one on the same `subject`."""
        if subject is not None:
            self.remove(subject)
            self._latest[subject] = self._end
        self._rows[self._end] = row
        self._end += 1

    def remove(self, subject: Hashable) -> None:
        """Delete the row on `subject`, if there is one. Neighbours that have it are not told."""
        if subject in self._latest:
            del self._rows[self._latest.pop(subject)]

    def news(self, kind: str) -> Iterator[Packet]:
        """Return one broadcast or more, with the rows that were added since the last."""
        start, self._broadcast_end = self._broadcast_end, self._end
        return self._packets_from(start, kind, EVERYONE)

    def replies(self, packet: Packet, now: float) -> Iterator[Packet]:
        """Yield the rows that `packet` asks for, or a request for those that it skips."""
        sender = packet.sender
        received = self._received_end.get(sender, 0)
        if packet.kind == ASK:
            yield from self._packets_from(min(max(packet.stage, 0), self._end), ANSWER, sender)
        elif packet.stage <= received:
            self._received_end[sender] = max(received, packet.sequence)
        elif now >= self._asked_at.get(sender, -math.inf) + self._round_trip:
            self._asked_at[sender] = now
            yield Packet(ASK, sender, stage=received)

    def _packets_from(self, start: int, kind: str, receiver: int) -> Iterator[Packet]:
        """Yield the rows from number `start` on. Each packet stands alone, with its own range."""
        header = Packet(kind, receiver, sequence=start)
        numbers = list(takewhile(lambda number: number >= start, reversed(self._rows)))[::-1]
        for first in range(0, len(numbers) or 1, _ROWS_PER_PACKET):
            last = first + _ROWS_PER_PACKET
            end = numbers[last] if last < len(numbers) else self._end
            header = header._replace(stage=header.sequence, sequence=end)
            page = numbers[first:last]
            yield with_rows(header, map(self._rows.__getitem__, page)) if page else header
