"""Runs one case, and turns whatever goes wrong into words."""

from __future__ import annotations

import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, NoReturn

from ta_core.io.run import Run
from ta_sim.fast import simulate
from ta_tools.fuzz.cases import Case
from ta_tools.fuzz.invariants import InvariantChecker

CPU_LIMIT = 300.0  # seconds; most cases take under one, and 60 bodies in a maze up to 100


class Outcome(NamedTuple):
    run: Run | None  # None if it raised or hung
    violations: list[str]


class _HangError(Exception):
    pass


def run_case(case: Case, cpu_limit: float = CPU_LIMIT) -> Outcome:
    checker = InvariantChecker(case)
    try:
        with _deadline(cpu_limit):
            run = simulate(case.scenario, trace=True, faults=case.faults, watch=checker)
    except _HangError:
        return Outcome(None, [f"hang: no end after {cpu_limit:g} s of processor time"])
    except Exception as error:  # a strategy's bug can raise anything
        where = traceback.extract_tb(error.__traceback__)[-1]
        return Outcome(None, [f"exception: {error!r} at {where.filename}:{where.lineno}"])
    return Outcome(run, list(checker.violations(run)))


@contextmanager
def _deadline(cpu_seconds: float) -> Iterator[None]:
    """Interrupt a loop that never returns to the engine, where the platform can."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> NoReturn:
        raise _HangError

    before = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, cpu_seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
