"""What robots tell each other: one envelope, and tables of typed rows.

`ta_interfaces/msg/Packet.msg` has the same fields, with each table stored column by column.
A row that names a target also gives its position. Robots that use a real detector share no
target ids, and the position is what lets the receiver translate.
"""

from __future__ import annotations

import math
import struct
from functools import lru_cache
from itertools import chain, compress, starmap
from operator import attrgetter
from typing import Any, NamedTuple, get_type_hints

from ta_core.model.mission import Mission

EVERYONE = -1  # a receiver: all who can hear
NO_TARGET = -1
BY_RANGE = -1  # a level: delivered within `r_comm`, not by region
MAX_ROWS = 256  # in all tables together
MAX_KIND_LENGTH = 16  # characters
_HUGE = 1e100  # as bad as infinity, since arithmetic on it overflows; NaN fails the test too


class RobotAt(NamedTuple):
    """Where a robot is."""

    robot: int
    x: float
    y: float


class TargetAt(NamedTuple):
    """Where a target is."""

    target: int
    x: float
    y: float


class Order(NamedTuple):
    """`robot` is to take `target`, at (x, y), or to stay where it is for `NO_TARGET`."""

    robot: int
    target: int
    x: float
    y: float


class Bid(NamedTuple):
    """`robot` expects to reach `target`, at (x, y), at `arrival`; or a place, for `NO_TARGET`."""

    robot: int
    target: int
    x: float
    y: float
    arrival: float


class Beacon(NamedTuple):
    """Where the sender's body is, the end of the lane that it needs, and its top speed for now."""

    x: float
    y: float
    aim_x: float
    aim_y: float
    pace: float
    stance: int


class Claim(NamedTuple):
    """What `robot` is doing about the goal (x, y), since it left (from_x, from_y)."""

    robot: int
    version: int  # of two claims by one robot, the newer holds
    state: int  # 0 idle, 1 driving, 2 parked or 3 lost
    target: int  # NO_TARGET: the goal is ground to explore, or where the robot waits
    x: float
    y: float
    from_x: float
    from_y: float
    since: float  # by the clock that gave `Packet.time`


class Sighting(NamedTuple):
    """A target that some robot has sensed. `key` is the same for all who pass the row on."""

    key: int
    target: int
    x: float
    y: float


class Word(NamedTuple):
    """One 31-bit word of a bitmap, or of a list of checksums."""

    place: int
    bits: int


class Packet(NamedTuple):
    """One transmission. The strategy gives `kind` and the numbers their meaning."""

    kind: str
    receiver: int = EVERYONE
    level: int = BY_RANGE  # for Communication Model 2: deliver within my region at this level
    sequence: int = 0  # which message of the sender's this is, or answers
    part: int = 0  # a long message travels as `parts` packets
    parts: int = 1
    stage: int = 0  # the step or round of the protocol that this belongs to
    group: int = 0  # which of that step's meetings, trees or auctions
    rank: int = 0  # the sender's precedence in that group
    time: float = 0.0
    robots: tuple[RobotAt, ...] = ()
    targets: tuple[TargetAt, ...] = ()
    orders: tuple[Order, ...] = ()
    bids: tuple[Bid, ...] = ()
    beacons: tuple[Beacon, ...] = ()
    claims: tuple[Claim, ...] = ()
    sightings: tuple[Sighting, ...] = ()
    words: tuple[Word, ...] = ()
    sender: int = 0  # `sender` and `mission` are filled in on sending
    mission: int = 0


# Each table's field in `Packet`, and its row. A column is a 32-bit int or a 64-bit float.
# Columns called `robot` and `target` hold ids; `x` and `y` beside `target` are its position.
TABLES: dict[str, Any] = {
    "robots": RobotAt,
    "targets": TargetAt,
    "orders": Order,
    "bids": Bid,
    "beacons": Beacon,
    "claims": Claim,
    "sightings": Sighting,
    "words": Word,
}

_tables = attrgetter(*TABLES)
# The message's numeric fields, before and after `kind`, with their `struct` codes.
_BEFORE_KIND = {"mission": "I", "sender": "i", "receiver": "i"}
_AFTER_KIND = {
    "level": "i",
    "sequence": "q",
    "part": "i",
    "parts": "i",
    "stage": "q",
    "group": "q",
    "rank": "q",
    "time": "d",
}
_numbers = attrgetter(*_BEFORE_KIND, *_AFTER_KIND)
_pack_numbers = struct.Struct("<" + "".join((_BEFORE_KIND | _AFTER_KIND).values())).pack
_COLUMN_CODES = {
    row: "".join({int: "i", float: "d"}[kind] for kind in get_type_hints(row).values())
    for row in TABLES.values()
}
_ROW_TYPES = tuple(TABLES.values())
_PACK_ROW = {row: struct.Struct("<" + codes).pack for row, codes in _COLUMN_CODES.items()}
_ENCAPSULATION_BYTES = 4


def size(packet: Packet) -> int:
    """Return the bytes of a sound packet as a serialised ROS message, in CDR.

    The headers that DDS, UDP and IP put around it are not counted.
    """
    return _serialised_size(len(packet.kind.encode()), *map(len, _tables(packet)))


@lru_cache(maxsize=4096)
def _serialised_size(kind_bytes: int, *row_counts: int) -> int:
    """Add up the fields. CDR aligns each number to its width, and counts a sequence in 4 bytes.

    ROS makes room to align an empty sequence too, and that room is sent.
    """
    runs = [(code, 1) for code in _BEFORE_KIND.values()]
    runs += [("I", 1), ("c", kind_bytes + 1)]  # a string ends in a NUL
    runs += [(code, 1) for code in _AFTER_KIND.values()]
    for codes, count in zip(_COLUMN_CODES.values(), row_counts, strict=True):
        for code in codes:
            runs += [("I", 1), (code, count)]
    end = 0
    for code, count in runs:
        width = struct.calcsize("<" + code)
        end += -end % width + width * count
    return _ENCAPSULATION_BYTES + end


def defect(packet: Packet, mission: Mission, target_count: int = 0) -> str | None:
    """Return why a robot must drop `packet`, or None if it is sound.

    A sound packet can be serialised, and arrives with the same values on every engine.
    `target_count` is how many targets there have been, if that is more than at the start.
    """
    targets = max(target_count, mission.target_count)
    try:
        _pack_numbers(*_numbers(packet))
        if packet.mission != mission.id:
            return "another mission"
        robots = mission.robot_count
        if not (0 <= packet.sender < robots and EVERYONE <= packet.receiver < robots):
            return "unknown robot"
        if not 0 <= packet.part < packet.parts:
            return "unknown part"
        if not abs(packet.time) < _HUGE:
            return "not finite"
        kind, tables = str.encode(packet.kind), _tables(packet)
        if sum(map(len, tables)) > MAX_ROWS or len(packet.kind) > MAX_KIND_LENGTH:
            return "oversized"
        if 0 in kind:  # ROS would cut the string short
            return "wrong type"
        for row_type, rows in compress(zip(_ROW_TYPES, tables, strict=True), tables):
            if flaw := _table_defect(row_type, rows, robots, targets):
                return flaw
    except (struct.error, TypeError, ValueError, OverflowError):
        return "wrong type"
    return None


def _table_defect(row_type: Any, rows: tuple[Any, ...], robots: int, targets: int) -> str | None:
    """Return a table's defect. Raise as `struct.pack` does if a value does not fit its column."""
    if set(map(type, rows)) != {row_type}:
        return "wrong type"
    list(starmap(_PACK_ROW[row_type], rows))
    if "d" in _COLUMN_CODES[row_type] and not math.hypot(*chain.from_iterable(rows)) < _HUGE:
        return "not finite"
    if "robot" in row_type._fields:
        ids = [row.robot for row in rows]
        if min(ids) < 0 or max(ids) >= robots:
            return "unknown robot"
    if "target" in row_type._fields:
        ids = [row.target for row in rows]
        lowest = 0 if row_type is TargetAt else NO_TARGET
        if min(ids) < lowest or max(ids) >= targets:
            return "unknown target"
    return None
