"""Splits a message of any length into packets of bounded size, and reassembles it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, groupby
from operator import attrgetter
from typing import Any

from ta_core.model.packets import MAX_ROWS, TABLES, Packet

REMEMBERED = 64  # messages per sender; a sender has only a few in flight to one receiver

_tables = attrgetter(*TABLES)
_TABLE_OF = {row: table for table, row in TABLES.items()}
_NO_ROWS: dict[str, Any] = dict.fromkeys(TABLES, ())


def with_rows(header: Packet, rows: Iterable[Any]) -> Packet:
    """Return `header` holding `rows` and no others, each in the table for its type."""
    tables = dict(_NO_ROWS)
    for row_type, run in groupby(rows, type):
        tables[_TABLE_OF[row_type]] += tuple(run)
    return header._replace(**tables)


def split(message: Packet, *, mix_tables: bool = True) -> list[Packet]:
    """Return `message` as numbered packets of at most `MAX_ROWS` rows, or whole if it fits in one.

    That takes the fewest packets, unless `mix_tables` is false: then each table starts a new one.
    """
    tables = _tables(message)
    if sum(map(len, tables)) <= MAX_ROWS:
        return [message]
    runs = [tuple(chain.from_iterable(tables))] if mix_tables else tables
    chunks = [rows[at : at + MAX_ROWS] for rows in runs for at in range(0, len(rows), MAX_ROWS)]
    return [
        with_rows(message._replace(part=part, parts=len(chunks)), rows)
        for part, rows in enumerate(chunks)
    ]


def join(parts: Sequence[Packet]) -> Packet:
    """Return the message that was split into `parts`, which are in order."""
    if len(parts) == 1:
        return parts[0]
    tables: dict[str, Any] = {
        table: tuple(row for packet in parts for row in getattr(packet, table)) for table in TABLES
    }
    return parts[0]._replace(parts=1, **tables)


class Reassembler:
    """Collects parts that may be reordered or repeated, by `sender` and `sequence`.

    It remembers the last `REMEMBERED` messages of each sender, whether complete or not.
    """

    def __init__(self) -> None:
        # By sender and then sequence, oldest first: the parts so far, or None once delivered.
        self._messages: dict[int, dict[int, dict[int, Packet] | None]] = {}

    def add(self, packet: Packet) -> Packet | None:
        """Return the whole message if `packet` is its last missing part, and otherwise None."""
        messages = self._messages.setdefault(packet.sender, {})
        parts = messages.setdefault(packet.sequence, {})
        if len(messages) > REMEMBERED:
            del messages[next(iter(messages))]
        if parts is None:
            return None
        parts[packet.part] = packet
        if len(parts) < packet.parts:
            return None
        messages[packet.sequence] = None
        return join([parts[part] for part in sorted(parts)])
