"""How large a map may be."""

from __future__ import annotations

from ta_core.model.errors import InputError

MAX_CELLS = 64_000_000  # 400 x 400 m at 5 cm


def check_size(columns: int, rows: int) -> None:
    if columns * rows > MAX_CELLS:
        raise InputError(
            f"it has {columns:,} x {rows:,} cells, over the limit of {MAX_CELLS:,}; "
            "crop it, or save it at a coarser resolution"
        )
