"""Run trials on this machine's cores or on a Dask cluster."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import closing
from multiprocessing.connection import Connection, wait

from tqdm import tqdm

from ta_core.model.errors import InputError
from ta_tools.studies.journal import Journal
from ta_tools.studies.trials import Outcome, Trial

_CONNECT_SECONDS = 10
_Measured = tuple[Trial, str, Outcome]  # with the version of the code that measured it


class WorkerLost(RuntimeError):
    """A worker died or the cluster went away. Every finished trial is in the journal."""


def run_trials(
    trials: Iterable[Trial],
    journal: Journal,
    *,
    label: str,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Measure the trials that `journal` lacks, add each as it ends, and show the progress."""
    distinct = sorted(dict.fromkeys(trials), key=lambda trial: (trial.robots, trial.seed))
    missing = [trial for trial in distinct if trial not in journal]
    if not missing:
        return
    results = _on_cluster(missing, scheduler) if scheduler else _on_cores(missing, jobs or _cores())
    progress = tqdm(
        desc=label,
        total=len(distinct),
        initial=len(distinct) - len(missing),
        bar_format="{l_bar}{bar}| {n}/{total} trials, {elapsed}{postfix}",
        mininterval=0.2 if sys.stderr.isatty() else 30,
        miniters=1,
    )
    with closing(results), progress:
        for trial, version, outcome in results:
            if version != trial.version():
                raise InputError(
                    "a worker runs other code than this command: install the same version on "
                    "every worker, and leave the sources alone while a study runs"
                )
            journal[trial] = outcome
            progress.set_postfix_str(f"{trial.robots} robots", refresh=False)
            progress.update()


def _measure(trial: Trial) -> _Measured:
    return trial, trial.version(), trial.measure()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _on_cores(trials: Sequence[Trial], jobs: int) -> Generator[_Measured, None, None]:
    if jobs == 1:
        yield from map(_measure, trials)
        return
    context = multiprocessing.get_context("spawn")
    parent_pipe, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(jobs, len(trials)), context, _start_worker, (parent_pipe,))
    with parent_pipe, pool, held:
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)  # workers inherit this as they start
        try:
            futures = [pool.submit(_measure, trial) for trial in trials]
            signal.signal(signal.SIGINT, handler)
            for future in as_completed(futures):
                yield future.result()
        except BrokenExecutor:
            raise WorkerLost("a worker process died; if memory ran out, use fewer jobs") from None
        finally:
            signal.signal(signal.SIGINT, handler)
        pool.shutdown()


def _start_worker(parent_pipe: Connection) -> None:
    """Exit, even in mid-trial, when the parent closes its end of the pipe or dies."""

    def watch() -> None:
        wait([parent_pipe])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_cluster(trials: Sequence[Trial], address: str) -> Generator[_Measured, None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we say it, in words
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            tqdm.write(f"waiting for a worker to join {address}", file=sys.stderr)
        try:
            futures = client.map(_measure, trials, pure=False)
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except Exception as error:  # Dask passes on whatever went wrong on a worker
            raise WorkerLost(
                f"the cluster at {address} failed with {error!r}; check that it is still up, "
                "and that its scheduler and workers have this project installed"
            ) from None
