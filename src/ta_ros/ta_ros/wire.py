"""Packets and envelopes as the bytes of their ROS messages, and back.

The radio topics are handled as bytes, so that the relay passes a packet on without serialising
it again, and the robots of one process decode a broadcast once between them.
"""

from __future__ import annotations

from array import array
from functools import lru_cache

from builtin_interfaces.msg import Time
from rclpy.serialization import deserialize_message, serialize_message
from ta_interfaces import msg

from ta_core.model.envelope import Envelope
from ta_core.model.mission import Mission
from ta_core.model.packets import TABLES, Packet
from ta_core.model.transmissions import Transmission, defect
from ta_ros import envelopes

MAX_BYTES = 65_536  # above any valid transmission; a larger one is not even decoded
CACHED = 2048  # packets

_TYPES = msg.Packet.get_fields_and_field_types()
_SCALARS = {
    name: {"string": str, "double": float}.get(_TYPES[name], int)
    for name in Packet._fields
    if name not in TABLES
}
_COLUMNS = {table: [f"{table}_{name}" for name in row._fields] for table, row in TABLES.items()}
_ARRAY_CODES = {"sequence<int32>": "i", "sequence<int64>": "q", "sequence<double>": "d"}


def to_message(packet: Packet) -> msg.Packet:
    fields = {name: kind(getattr(packet, name)) for name, kind in _SCALARS.items()}
    for table, names in _COLUMNS.items():
        if rows := getattr(packet, table):
            for name, column in zip(names, zip(*rows, strict=True), strict=True):
                fields[name] = array(_ARRAY_CODES[_TYPES[name]], column)
    return msg.Packet(**fields)


def from_message(message: msg.Packet) -> Packet:
    """Raise ValueError if the columns of a table differ in length."""
    fields = {name: getattr(message, name) for name in _SCALARS}
    for table, names in _COLUMNS.items():
        columns = [getattr(message, name) for name in names]
        if any(columns):
            fields[table] = tuple(map(TABLES[table]._make, zip(*columns, strict=True)))
    return Packet(**fields)


def encode(sent: Transmission) -> bytes:
    message = envelopes.to_message(sent) if isinstance(sent, Envelope) else to_message(sent)
    data: bytes = serialize_message(message)
    return data


class Decoder:
    """Decodes and validates the transmissions of one mission, with a bounded cache."""

    def __init__(self, mission: Mission) -> None:
        self.mission = mission
        self._decode = lru_cache(maxsize=CACHED)(self._check)

    def decode(self, data: bytes, target_count: int = 0, form: type = Packet) -> Transmission | str:
        """Return the `Packet` or `Envelope`, as `form` says, or why it must be dropped.

        `target_count` is as for `defect`.
        """
        return "oversized" if len(data) > MAX_BYTES else self._decode(data, target_count, form)

    def _check(self, data: bytes, target_count: int, form: type) -> Transmission | str:
        typed = form is Envelope
        try:
            message = deserialize_message(data, msg.Envelope if typed else msg.Packet)
        except Exception:  # rclpy's errors here have no common public base
            return "unreadable"
        try:
            sent = envelopes.from_message(message) if typed else from_message(message)
        except ValueError:
            return "not one payload" if typed else "unequal columns"
        return defect(sent, self.mission, target_count) or sent


def stamp(seconds: float) -> Time:
    whole, nanoseconds = divmod(round(seconds * 1e9), 1_000_000_000)
    return Time(sec=whole, nanosec=nanoseconds)
