"""A row of figures that has no baseline and no goal, as in a table of the manual."""

from __future__ import annotations

from typing import NamedTuple


class TableRow(NamedTuple):
    """`values` are the figures by name, and `text` is how they are printed."""

    name: str
    values: dict[str, float]
    text: str

    def __str__(self) -> str:
        return f"  {self.name:<24} {self.text}"
