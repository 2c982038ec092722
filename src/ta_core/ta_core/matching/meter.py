"""How much of a mission's processor time goes into matching."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Reading = tuple[int, int, float]  # robots, targets, CPU seconds

readings: ContextVar[list[Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def metered() -> Iterator[list[Reading]]:
    """Yield a list that gains a reading for every `solve` inside the block."""
    taken: list[Reading] = []
    token = readings.set(taken)
    try:
        yield taken
    finally:
        readings.reset(token)
