"""Collects the parts of a message that is too long for one envelope."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

from ta_core.model.messages import Orders, Report, Update

PartT = TypeVar("PartT", Update, Report, Orders)

_RowT = TypeVar("_RowT")
_PAGE = 400  # rows and their stops in one message, unless one row is longer


def pages(rows: Sequence[_RowT], stops: Callable[[_RowT], int]) -> list[tuple[_RowT, ...]]:
    """Return `rows` in at least one page."""
    found: list[list[_RowT]] = [[]]
    size = 0
    for row in rows:
        size += 1 + stops(row)
        if size > _PAGE and found[-1]:
            found.append([])
            size = 1 + stops(row)
        found[-1].append(row)
    return list(map(tuple, found))


class Parts(Generic[PartT]):
    """Parts may be lost, reordered or repeated. It holds one message of each sender."""

    def __init__(self) -> None:
        self._held: dict[int, tuple[Hashable, dict[int, PartT]]] = {}

    def add(self, sender: int, message: Hashable, part: PartT) -> list[PartT]:
        """Return all parts of the `message` in order if this is the last, and otherwise none."""
        if part.parts == 1:
            return [part]
        if self._held.get(sender, (None,))[0] != (message, part.parts):
            self._held[sender] = (message, part.parts), {}
        parts = self._held[sender][1]
        parts[part.part] = part
        if len(parts) < part.parts:
            return []
        del self._held[sender]
        return [parts[number] for number in sorted(parts)]
