"""Gives each neighbour all that a robot has learned, once, over a radio that loses packets.

A robot numbers the rows that it passes on. A packet holds those from `stage` up to `sequence`.
Whoever finds a gap between that and what it has had from the sender asks for the rest.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator

from ta_core.model.packets import EVERYONE, MAX_ROWS, Bid, Packet, RobotAt, TargetAt

Row = Bid | RobotAt | TargetAt
ASK = "ask"
_PAGE = MAX_ROWS - 1  # leaves room for the sender's own bid


class UpdateLog:
    def __init__(self, round_trip: float) -> None:
        self._round_trip = round_trip
        self._rows: list[Row | None] = []  # None: a later row says better
        self._latest: dict[Hashable, int] = {}
        self._broadcast = 0
        self._had: dict[int, int] = {}
        self._asked_at: dict[int, float] = {}

    @property
    def has_news(self) -> bool:
        return self._broadcast < len(self._rows)

    def add(self, row: Row, subject: Hashable | None = None) -> None:
        """Pass `row` on, in place of any earlier one on the same `subject`."""
        if subject is not None:
            if subject in self._latest:
                self._rows[self._latest[subject]] = None
            self._latest[subject] = len(self._rows)
        self._rows.append(row)

    def news(self, kind: str) -> Iterator[Packet]:
        """Return one broadcast or more, with the rows that were added since the last."""
        start, self._broadcast = self._broadcast, len(self._rows)
        return self._pages(kind, EVERYONE, start)

    def replies(self, packet: Packet, now: float) -> Iterator[Packet]:
        """Yield the rows that `packet` asks for, or a request for those that it skips."""
        sender = packet.sender
        had = self._had.get(sender, 0)
        if packet.kind == ASK:
            yield from self._pages("answer", sender, max(packet.stage, 0))
        elif packet.stage <= had:
            self._had[sender] = max(had, packet.sequence)
        elif now >= self._asked_at.get(sender, -math.inf) + self._round_trip:
            self._asked_at[sender] = now
            yield Packet(ASK, sender, stage=had)

    def _pages(self, kind: str, receiver: int, start: int) -> Iterator[Packet]:
        end = len(self._rows)
        for first in range(min(start, end), max(end, min(start, end) + 1), _PAGE):
            rows = self._rows[first : first + _PAGE]
            yield Packet(
                kind,
                receiver,
                stage=first,
                sequence=first + len(rows),
                bids=tuple(row for row in rows if isinstance(row, Bid)),
                robots=tuple(row for row in rows if isinstance(row, RobotAt)),
                targets=tuple(row for row in rows if isinstance(row, TargetAt)),
            )
