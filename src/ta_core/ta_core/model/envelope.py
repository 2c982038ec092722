"""One transmission with a typed payload: its size on the wire, and the checks that it must pass."""

from __future__ import annotations

import struct
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from ta_core.model.body_messages import Beacon, SwapAnswer, SwapOffer
from ta_core.model.messages import Ask, Call, ChargerClaim, Hello, JobRow, Orders, Report, Update
from ta_core.model.mission import Mission
from ta_core.model.packets import BY_RANGE, EVERYONE, NO_TARGET, TargetAt

# In the order of the ROS message's fields, which are named by `kind`.
PAYLOADS: tuple[Any, ...] = (
    Hello,
    Ask,
    Update,
    Call,
    Report,
    Orders,
    Beacon,
    SwapOffer,
    SwapAnswer,
    ChargerClaim,
)
MAX_BYTES = 60_000

_CODES = {"bool": "?", "uint8": "B", "uint16": "H", "uint32": "I", "int32": "i", "float64": "d"}
_PLAIN = {bool: "bool", int: "int32", float: "float64"}
_HEADER = struct.Struct("<Iii")  # mission, sender and receiver
_ENCAPSULATION_BYTES = 4
_HUGE = 1e100  # as bad as infinity, since arithmetic on it overflows; NaN fails the test too


class Envelope(NamedTuple):
    """`sender` and `mission` are filled in on sending."""

    payload: Any  # one of `PAYLOADS`
    receiver: int = EVERYONE
    sender: int = 0
    mission: int = 0

    @property
    def kind(self) -> str:
        return kind_of(self.payload.__class__)

    @property
    def level(self) -> int:
        """As `Packet.level`: an envelope is always delivered by range."""
        return BY_RANGE


class Field(NamedTuple):
    """One field of a payload or a row."""

    name: str
    type: str  # in a ROS message, without brackets; "" for rows
    is_sequence: bool
    row: Any = None  # the class of its rows, if it has rows
    is_robot: bool = False


@cache
def kind_of(payload: type) -> str:
    """Return the name of a payload's class in lower case, with underscores between words."""
    return "".join(f"_{c.lower()}" if c.isupper() else c for c in payload.__name__).lstrip("_")


@cache
def fields_of(row: type) -> tuple[Field, ...]:
    """Return the fields of a payload's class, or of a row's."""
    fields = []
    for name, hint in get_type_hints(row, include_extras=True).items():
        if get_origin(hint) is Annotated:
            _, wire, *notes = get_args(hint)
            fields.append(Field(name, wire.rstrip("[]"), "[" in wire, None, "robot" in notes))
        elif get_origin(hint) is tuple:
            fields.append(Field(name, "", True, get_args(hint)[0]))
        else:
            fields.append(Field(name, _PLAIN[hint], False))
    return tuple(fields)


@cache
def _layout(row: type) -> tuple[tuple[int, bool], ...]:
    """Return each field's width, which is 0 for rows, and whether it is a sequence."""
    return tuple(
        (struct.calcsize("<" + _CODES.get(field.type, "")), field.is_sequence)
        for field in fields_of(row)
    )


def size(envelope: Envelope) -> int:
    """Return the bytes of a sound envelope as a serialised ROS message, in CDR.

    The headers that DDS, UDP and IP put around it are not counted.
    """
    place = PAYLOADS.index(type(envelope.payload)) + 1  # each payload has a count, of 0 or 1
    end = _end_of(envelope.payload, _HEADER.size + 4 * place)
    if later := len(PAYLOADS) - place:
        end += -end % 4 + 4 * later
    return _ENCAPSULATION_BYTES + end


def _end_of(row: Any, end: int) -> int:
    """Add up the fields. CDR aligns each number to its width, and counts a sequence in 4 bytes."""
    for (width, is_sequence), value in zip(_layout(row.__class__), row, strict=True):
        if not is_sequence:
            end += -end % width + width
            continue
        end += -end % 4 + 4
        if width:  # ROS makes room to align an empty sequence too
            end += -end % width + width * len(value)
        else:
            for inner in value:
                end = _end_of(inner, end)
    return end


def defect(envelope: Envelope, mission: Mission, target_count: int = 0) -> str | None:
    """Return why a robot must drop `envelope`, or None if it is sound.

    `target_count` is how many targets there have been, if that is more than at the start.
    """
    robots, targets = mission.robot_count, max(target_count, mission.target_count)
    try:
        _HEADER.pack(envelope.mission, envelope.sender, envelope.receiver)
        if envelope.mission != mission.id:
            return "another mission"
        if not (0 <= envelope.sender < robots and EVERYONE <= envelope.receiver < robots):
            return "unknown robot"
        payload = envelope.payload
        if type(payload) not in PAYLOADS:
            return "wrong type"
        if flaw := _row_defect(payload, robots, targets):
            return flaw
        if not getattr(payload, "part", 0) < getattr(payload, "parts", 1):
            return "unknown part"
        if isinstance(payload, Update) and (flaw := _update_defect(payload, targets)):
            return flaw
    except (struct.error, TypeError, ValueError, OverflowError, AttributeError):
        return "wrong type"
    return "oversized" if _may_be_long(payload) and size(envelope) > MAX_BYTES else None


def _may_be_long(payload: Any) -> bool:
    """Return False for the common payloads that are surely short, which saves measuring them."""
    if type(payload) is Update:
        entries = len(payload.jobs) + len(payload.gone) + len(payload.words)
        return entries > MAX_BYTES // 32 or bool(payload.details)
    if type(payload) is Beacon:
        return len(payload.claim) + len(payload.stop) + len(payload.lost) > MAX_BYTES // 64
    return type(payload) is not Call and (type(payload) is not Hello or len(payload.stops) > 8)


class _Checks(NamedTuple):
    """A row's fields by the check that each needs, as indices into the row."""

    reals: list[int]
    whole: list[int]
    wire: struct.Struct  # of the whole numbers
    robots: list[int]
    columns: list[tuple[int, np.dtype[Any]]]
    rows: list[tuple[int, type]]


@cache
def _checks(row: type) -> _Checks:
    fields = list(enumerate(fields_of(row)))
    single = [(index, field) for index, field in fields if not field.is_sequence]
    whole = {index: _CODES[field.type] for index, field in single if field.type != "float64"}
    return _Checks(
        [index for index, _ in single if index not in whole],
        list(whole),
        struct.Struct("<" + "".join(whole.values())),
        [index for index, field in single if field.is_robot],
        [(index, np.dtype(f.type)) for index, f in fields if f.is_sequence and not f.row],
        [(index, field.row) for index, field in fields if field.row],
    )


def _row_defect(row: Any, robots: int, targets: int) -> str | None:
    """Return a row's defect. Raise as `struct.pack` does if a value does not fit its field."""
    if type(row) is TargetAt and not NO_TARGET <= row.target < targets:
        return "unknown target"
    if type(row) is JobRow and not 0 <= row.job < targets:
        return "unknown target"
    checks = _checks(row.__class__)
    checks.wire.pack(*map(row.__getitem__, checks.whole))
    for index in checks.reals:
        if not abs(row[index]) < _HUGE:
            return "not finite"
    for index in checks.robots:
        if not 0 <= row[index] < robots:
            return "unknown robot"
    for index, dtype in checks.columns:
        column = row[index]
        if column.dtype != dtype or column.ndim != 1:
            return "wrong type"
        if len(column) and dtype.kind == "f" and not np.abs(column).max() < _HUGE:
            return "not finite"
    for index, inner in checks.rows:
        for item in row[index]:
            if flaw := _row_defect(item, robots, targets) if type(item) is inner else "wrong type":
                return flaw
    return None


def _update_defect(update: Update, targets: int) -> str | None:
    jobs, places = update.jobs, len(update.x)
    if (
        len(jobs) != len(update.marks)
        or places != len(update.y)
        or places not in (0, len(jobs))
        or len(update.gone) % 2
        or len(update.words) != len(update.bits)
    ):
        return "unequal columns"
    return "unknown target" if len(jobs) and jobs.view(np.uint32).max() >= targets else None
