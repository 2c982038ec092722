"""Envelopes as `ta_interfaces/Envelope` messages, and back.

A payload or a row becomes the message of its class's name, field by field.
"""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np
from ta_interfaces import msg

from ta_core.model.envelope import PAYLOADS, Envelope, fields_of, kind_of

_SCALARS = {"bool": bool, "float64": float}  # any other is an int


def to_message(envelope: Envelope) -> msg.Envelope:
    return msg.Envelope(
        mission=int(envelope.mission),
        sender=int(envelope.sender),
        receiver=int(envelope.receiver),
        **{envelope.kind: [_row_message(envelope.payload)]},
    )


def from_message(message: msg.Envelope) -> Envelope:
    """Raise ValueError unless the message holds exactly one payload."""
    (payload,) = (_row(form, held) for form in PAYLOADS for held in getattr(message, kind_of(form)))
    return Envelope(payload, message.receiver, message.sender, message.mission)


def _row_message(row: Any) -> Any:
    form: type = type(row)
    values: dict[str, Any] = {}
    for field, value in zip(fields_of(form), row, strict=True):
        if field.row:
            values[field.name] = [_row_message(inner) for inner in value]
        elif field.is_sequence:
            values[field.name] = array(np.dtype(field.type).char, value.tobytes())
        else:
            values[field.name] = _SCALARS.get(field.type, int)(value)
    return getattr(msg, form.__name__)(**values)


def _row(form: type, message: Any) -> Any:
    values = []
    for field in fields_of(form):
        value = getattr(message, field.name)
        if field.row:
            value = tuple(_row(field.row, inner) for inner in value)
        elif field.is_sequence:
            value = np.array(value, dtype=field.type)
        values.append(value)
    return form(*values)
