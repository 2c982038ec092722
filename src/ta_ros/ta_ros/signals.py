"""Catches every signal that would end or suspend a node, so that it can stop its base first."""

from __future__ import annotations

import signal
from collections.abc import Callable


def _numbers(names: str) -> frozenset[int]:
    """Return those of the named signals that this platform has."""
    return frozenset(getattr(signal, name) for name in names.split() if hasattr(signal, name))


SUSPENDING = _numbers("SIGTSTP SIGTTIN SIGTTOU")
_CONTINUING = _numbers("SIGCONT")
_HARMLESS = _numbers("SIGCHLD SIGURG SIGWINCH SIGINFO")
_UNCATCHABLE = _numbers("SIGKILL SIGSTOP")
_FAULTS = _numbers("SIGSEGV SIGBUS SIGFPE SIGILL")
ENDING = frozenset(signal.valid_signals()) - SUSPENDING - _CONTINUING - _HARMLESS - _UNCATCHABLE


def catch(numbers: frozenset[int], handler: Callable[[int, object], None]) -> None:
    """Handle these signals, except those that are ignored, as SIGHUP is under `nohup`.

    SIGINT is handled even then: a shell ignores it in a background job, yet `ros2 launch` ends its
    nodes with it. Python ignores SIGPIPE, so a closed pipe is an OSError instead.
    """
    for number in numbers:
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def block_faults() -> None:
    """Block SIGSEGV and its like in this thread, and in the threads that it starts from now on.

    A real fault then still kills the process, where a handler would return to it for ever. One
    that was sent with `kill` stays pending, and `Requests` sees it.
    """
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, _FAULTS)


class Requests:
    """Signal handlers that only set flags: `suspend` and `end`."""

    def __init__(self) -> None:
        self.suspend = False  # until SIGCONT
        self._end = False
        catch(ENDING | SUSPENDING | _CONTINUING, self._record)
        if SUSPENDING:  # a parent may have blocked them, to keep them until now
            signal.pthread_sigmask(signal.SIG_UNBLOCK, SUSPENDING)

    @property
    def end(self) -> bool:
        pending = signal.sigpending() if hasattr(signal, "sigpending") else set()
        return self._end or bool(pending & _FAULTS)

    def _record(self, number: int, _: object) -> None:
        if number in ENDING:
            self._end = True
        else:
            self.suspend = number in SUSPENDING
