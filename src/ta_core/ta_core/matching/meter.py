"""How much of a mission's processor time goes into matching, and how far a long solve is."""

from __future__ import annotations

from collections.abc import Callable, Iterator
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


_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_progress(listener: Callable[[str], None]) -> Iterator[None]:
    """Call `listener` with a line of text after each round of a large `solve` in this context."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(text: str) -> None:
    if listener := _listener.get():
        listener(text)
