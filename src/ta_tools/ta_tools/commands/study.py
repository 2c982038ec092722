"""Redraw the paper's figures and tables, or compare the strategies.

Each study writes NAME.csv and NAME.png. Finished trials are kept beside them, so the same command
goes on after an interruption, and studies share the trials that they have in common.
"""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path

from ta_core.io import values
from ta_core.io.text import located
from ta_core.model.errors import InputError
from ta_tools.studies.catalogue import STUDIES
from ta_tools.studies.journal import Journal
from ta_tools.studies.runner import WorkerLost, run_trials
from ta_tools.studies.study import PlannedRow, Scope, Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "studies:\n" + "\n".join(f"  {s.name:<9}{s.title}" for s in STUDIES.values())
    add, count = parser.add_argument, _whole(1)
    add("names", nargs="+", metavar="NAME", help="studies from the list below, or all")
    add("--quick", action="store_true", help="small sizes: all studies in a few minutes")
    add("--out", type=Path, metavar="DIR", help="default: runs/study, or runs/study-quick")
    add("--seed", type=_whole(0), help="the first seed (default: 0)")
    add("--runs", type=count, metavar="N", help="at most N runs for a point of a plot")
    add("--max-robots", type=count, metavar="N", help="leave out larger fleets")
    add("--budget", type=count, metavar="N", help="solve or run N // n fleets of n robots, or one")
    add(
        "--strategies", metavar="A,B", help="those to compare (default: all but cbba; plug-ins too)"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=count, metavar="N", help="processes (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run the trials on a Dask cluster")


def run(args: argparse.Namespace) -> int:
    plans = [(study, _points(study, args)) for study in _chosen(args.names)]
    folder = args.out or Path("runs", "study-quick" if args.quick else "study")
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        journal = Journal(folder / "trials.jsonl")
        sound = [_run_study(study, points, journal, folder, args) for study, points in plans]
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {error.filename or folder}: {error.strerror}") from None
    except (KeyboardInterrupt, WorkerLost) as error:
        print(
            f"ta: {str(error) or 'interrupted'}\n"
            f"Finished trials are kept in {folder}; run the same command to go on.",
            file=sys.stderr,
        )
        return 1 if isinstance(error, WorkerLost) else 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0 if all(sound) else 1


def _run_study(
    study: Study, points: list[PlannedRow], journal: Journal, folder: Path, args: argparse.Namespace
) -> bool:
    """Run and write one study. Return whether every mission that had to complete did."""
    trials = [trial for point in points for trial in point.trials]
    run_trials(trials, journal, label=study.name, jobs=args.jobs, scheduler=args.scheduler)
    study.write(study.rows(points, journal), folder)
    print(f"{study.title}\n  {folder / study.name}.png, {folder / study.name}.csv", flush=True)
    reasons = [reason for trial in set(trials) if (reason := journal[trial].get("reason"))]
    if reasons:
        print(f"  {len(reasons)} of {len(set(trials))} missions did not complete; the CSV says why")
    return not (reasons and study.must_complete)


def _chosen(names: list[str]) -> list[Study]:
    with located("study"):
        known = [values.one_of(*STUDIES, "all")(name) for name in names]
    return [study for name, study in STUDIES.items() if name in known or "all" in known]


def _points(study: Study, args: argparse.Namespace) -> list[PlannedRow]:
    given = {field.name: getattr(args, field.name) for field in fields(Scope)}
    if args.strategies is not None:
        given["strategies"] = args.strategies.split(",")
    scope = study.quick if args.quick else Scope()
    points = study.points(replace(scope, **{k: v for k, v in given.items() if v is not None}))
    if not points:
        raise InputError(f"{study.name} has no fleet of {args.max_robots} robots or fewer")
    return points


def _whole(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        try:
            return values.whole(least, 10**12)(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse
