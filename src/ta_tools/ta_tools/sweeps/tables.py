"""A sweep's statistics. A run that did not complete is counted, and left out of the means."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, stdev

from scipy.stats import t as student

from ta_tools.studies.study import Row
from ta_tools.studies.summaries import completed, completion
from ta_tools.studies.trials import Outcome
from ta_tools.sweeps.trial import SCORES


def interval(values: Sequence[float]) -> tuple[float | None, float | None]:
    """Return the mean, and the half-width of its 95% Student interval, as far as there are any."""
    if len(values) < 2:
        return (values[0] if values else None), None
    error = stdev(values) / math.sqrt(len(values))
    return fmean(values), float(student.ppf(0.975, len(values) - 1)) * error


def summary(outcomes: Sequence[Outcome], scores: Sequence[str] = SCORES) -> Row:
    """Return the counts, each score's mean and interval, and why runs did not complete."""
    counts, row = completion(outcomes), {}
    for score in scores:
        values = [each[score] for each in completed(outcomes) if each[score] is not None]
        row[score], row[f"{score}_ci"] = interval(values)
    return {
        "runs": counts["runs"],
        "complete": counts["complete"],
        **row,
        "reason": counts["reason"],
    }


def differences(
    results: Sequence[tuple[Mapping[str, str], Sequence[Outcome]]], scores: Sequence[str]
) -> Iterator[str]:
    """Yield how each strategy differs from the first, over the seeds on which both completed."""
    firsts: dict[str, tuple[str, Sequence[Outcome]]] = {}
    for keys, outcomes in results if "strategy" in results[0][0] else ():
        where = ", ".join(f"{key} {value}" for key, value in keys.items() if key != "strategy")
        name, theirs = firsts.setdefault(where, (keys["strategy"], outcomes))
        if theirs is outcomes:
            continue
        pairs = [p for p in zip(outcomes, theirs, strict=True) if len(completed(p)) == 2]
        parts = []
        for score in scores:
            gaps = [a[score] - b[score] for a, b in pairs if None not in (a[score], b[score])]
            mean, half = interval(gaps)
            parts += [] if mean is None else [f"{score} {with_interval(mean, half, '+')}"]
        found = (
            f"{'; '.join(parts)} ({len(pairs)} seeds)" if parts else "no seed that both completed"
        )
        yield f"{where and f'{where}: '}{keys['strategy']} - {name}: {found}"


def with_interval(mean: float | None, half: float | None, sign: str = "") -> str:
    """Return `12.3 ± 0.4`, to the second digit of the interval."""
    if mean is None:
        return "-"
    size = half or abs(mean) / 100 or 1
    digits = max(1 - math.floor(math.log10(max(size, 1e-6))), 0)
    return f"{mean:{sign},.{digits}f}" + ("" if half is None else f" ± {half:,.{digits}f}")
