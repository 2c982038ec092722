"""YAML read as text, lists and mappings only.

YAML 1.1 guesses types badly: `1e-2` is a string, `010` is 8 and `1:30` is 90. Here each scalar
stays text until the parser of its key reads it, just as if it had been typed as a flag.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import yaml

from ta_core.model.errors import InputError

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_MAX_DEPTH = 8
_NULLS = ("", "~", "null", "Null", "NULL")


class Document(NamedTuple):
    value: object
    lines: dict[str, int]  # where each key stands; a nested one is named like `hardware.frame`


def parse_document(text: str) -> Document:
    try:
        return _Builder(yaml.parse(text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = mark.line if mark else 0
        cause = ", ".join(filter(None, (error.context, error.problem)))
        if error.context_mark and error.context_mark.line != line:
            cause += f" (from line {error.context_mark.line + 1})"
        if "\t" in "".join(text.split("\n")[line : line + 1]):
            cause = "YAML is indented with spaces, not tabs"
        raise InputError(f"line {line + 1}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None


def parse_value(text: str) -> object:
    """Parse a list or a mapping that was typed on a command line."""
    return parse_document(text.replace(":", ": ")).value  # people type {robot:3,at:5}


class _Builder:
    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str | None, object] = {}
        self._lines: dict[str, int] = {}

    def document(self) -> Document:
        value = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                found = self._value(event, 0)
                if value is not None and found is not None:
                    raise InputError(f"line {_line(event)}: a second YAML document; keep one")
                value = value if found is None else found
        return Document(value, self._lines)

    def _children(self) -> Iterator[yaml.NodeEvent]:
        while isinstance(event := next(self._events), yaml.NodeEvent):
            yield event

    def _value(self, event: yaml.NodeEvent, depth: int, prefix: str = "") -> object:
        value: object
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in _NULLS else event.value
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise InputError(f"line {_line(event)}: *{event.anchor} is not defined above")
            return self._anchors[event.anchor]
        elif depth > _MAX_DEPTH:
            raise InputError(f"line {_line(event)}: lists are nested too deeply")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(child, depth + 1, prefix) for child in self._children()]
        else:
            value = self._mapping(depth, prefix)
        self._anchors[event.anchor] = value
        return value

    def _mapping(self, depth: int, prefix: str) -> dict[str, object]:
        mapping: dict[str, object] = {}
        children = self._children()
        for key in children:
            if not isinstance(key, yaml.ScalarEvent):
                raise InputError(f"line {_line(key)}: a key must be a word")
            if key.value in mapping:
                raise InputError(f"line {_line(key)}: {key.value} is given twice")
            self._lines[prefix + key.value] = _line(key)
            mapping[key.value] = self._value(next(children), depth + 1, f"{prefix}{key.value}.")
        return mapping


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 0
